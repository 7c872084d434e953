"""The headings of the trade, in English, German, French, Italian and Nordic use.

Each entry holds three lists: the usual English headings, other sure ones, and vague
ones. Of two columns with one meaning, the one from the earlier list is read.
"""

_Headings = tuple[str, str, str]


def _each_pair(firsts: str, seconds: str) -> str:
    """Every first word with every second, in both orders."""
    pairs = [(a, b) for a in firsts.split(",") for b in seconds.split(",")]
    return ", ".join(f"{a} {b}, {b} {a}" for a, b in pairs)


_THICKNESS = (
    "thickness, thick, thk, dicke, stärke, épaisseur, ép, spessore, tjocklek, tjl,"
    " tykkelse, paksuus"
)
_WIDTH = "width, wide, breite, largeur, larghezza, bredd, bredde, leveys"
_SIZE = (
    "size, dimension, dim, section, cross section, querschnitt, abmessung, mass, maße,"
    " sezione, misura, dimensione, dimensioni, dimensjon, mått, koko, dimensio"
)
_NOMINAL = "nominal, nom, nenn, nominale, nominell, nimellis"
_GREEN = (
    "sawn, green, target, rough, einschnitt, nass, sciage, de sciage, di taglio, rå,"
    " såg, sågad, skur, tuore, sahaus"
)
_ACTUAL = "actual, dressed, finished, ist, réelle, effettivo, effettiva, verklig"

THICKNESS: _Headings = (
    "nominal thickness, thick",
    f"{_THICKNESS}, {_each_pair(_NOMINAL, _THICKNESS)}",
    "t, höhe, height, depth, hauteur, altezza",
)
WIDTH: _Headings = (
    "nominal width",
    f"{_WIDTH}, {_each_pair(_NOMINAL, _WIDTH)}",
    "w, b",
)
SIZE: _Headings = (
    "nominal size",
    f"{_SIZE}, {_each_pair(_NOMINAL, _SIZE)}, thickness x width, t x w",
    "nominal",
)
SAWN_THICKNESS: _Headings = (
    "green thickness, target thickness",
    _each_pair(_GREEN, _THICKNESS),
    _each_pair(_ACTUAL, _THICKNESS),
)
SAWN_WIDTH: _Headings = (
    "green width, target width",
    _each_pair(_GREEN, _WIDTH),
    _each_pair(_ACTUAL, _WIDTH),
)
SAWN_SIZE: _Headings = (
    "green size, target size",
    f"{_each_pair(_GREEN, _SIZE)}, green, sawn",
    f"{_each_pair(_ACTUAL, _SIZE)}, actual",
)
LENGTH: _Headings = (
    "length, log length",
    "len, lgth, lng, board length, länge, längen, stammlänge, longueur, lunghezza,"
    " lunghezze, längd, längder, stocklängd, lengde, lengder, længde, længder, pituus,"
    " pituudet",
    "l, long, nominal length, length class, längdklass",
)
GRADE: _Headings = (
    "quality",
    "qualität, güte, güteklasse, sortierung, sortierklasse, qualité, choix, qualità,"
    " scelta, kvalitet, kval, laatu, laatuluokka, quality class, strength class",
    "class, klasse, classe, klass, sort, sortering, luokka",
)
_PRICE = (
    "preis, einzelpreis, nettopreis, verkaufspreis, prix, prix unitaire, tarif, prezzo,"
    " prezzo unitario, pris, à-pris, enhetspris, hinta, yksikköhinta, list price,"
    " selling price"
)
PRICE: _Headings = ("unit price, sales price", _PRICE, "pu, rate")
COST: _Headings = (
    "log cost, price",
    f"{_PRICE}, log price, unit price, kosten, coût, costo, kostnad, kustannus,"
    " timmerpris, tømmerpris",
    "",
)
UNIT: _Headings = (
    "",
    "uom, unit of measure, einheit, mengeneinheit, unité, unità, unità di misura,"
    " enhet,"
    " enhed, yksikkö",
    "um, me",
)
PRICE_UNIT: _Headings = (
    "",
    "per, price per, priced per, price basis, sold by, preiseinheit, prisenhet",
    "basis",
)
ROLE: _Headings = (
    "cut, position, board type, yield",
    "rolle, rôle, ruolo, roll, rooli, utbyte, uttak",
    "",
)
PRODUCT_NAME: _Headings = (
    "product, product name",
    "produkt, bezeichnung, produit, désignation, prodotto, namn, navn, benämning,"
    " tuote,"
    " nimi, nom, nome",
    "article, item, description, artikel, articolo, descrizione, sku",
)
ORDER_NAME: _Headings = (
    "order",
    "order no, order number, order id, order #, auftrag, auftragsnummer, bestellung,"
    " commande, ordine, ordre, ordernummer, ordernr, tilaus",
    "customer, client, kunde, kund, cliente, asiakas",
)
VOLUME: _Headings = (
    "ordered volume",
    "vol, volumen, volym, volum, tilavuus, kubatur, cubage",
    "quantity, qty, amount, ordered, menge, quantité, qté, quantità, mängd, mengde,"
    " mængde, kvantitet, määrä, antal, antall, anzahl",
)

_DIAMETER = (
    "diameter, diam, dia, d, ø, dib, dob, durchmesser, dm, diamètre, diametro,"
    " läpimitta,"
    " lpm, halkaisija"
)
_SMALL_END = (
    "small end, small, top, top end, scaling, zopf, fin bout, petit bout, au fin bout,"
    " punta, in punta, topp, latva"
)
_LARGE_END = (
    "large end, large, big end, butt, butt end, stock, stamm fuss, fuss, gros bout,"
    " au gros bout, base, alla base, calcio, rot, rod, tyvi"
)
_MIDDLE = (
    "mid, middle, mitten, mitte, médian, milieu, mediano, a metà, mitt, midt, keski"
)
SMALL_END: _Headings = (
    "small end diameter, top diameter, small diameter, diameter, small end, top, sed,"
    " diameter class",
    f"{_each_pair(_SMALL_END, _DIAMETER)}, log diameter, dib, zopf, fin bout, topp,"
    " toppmål, latva, diameterklass, diameterklasse, durchmesserklasse, top diameter"
    " class,"
    " classe de diamètre, classe di diametro, classe diametrica, läpimittaluokka,"
    " sed class",
    f"{_DIAMETER}, class, sågklass, timmerklass, tukkiluokka",
)
LARGE_END: _Headings = (
    "butt diameter, large diameter, large end, butt, led",
    f"{_each_pair(_LARGE_END, _DIAMETER)}, big end, gros bout, rot, tyvi",
    "",
)
MID_DIAMETER: _Headings = ("", f"{_each_pair(_MIDDLE, _DIAMETER)}, mdm", "")
LOG_ID: _Headings = (
    "log, log id, log no, log number, name",
    "log #, log nr, tag, tag no, ticket, stamm, stammnummer, stamm nr, stocknr,"
    " stock nr,"
    " stocknummer, stokk, stokk nr, tukki, tukki nro, grume, billon, tronco, toppo",
    "number, no, #, nr, nummer, lfd nr, n°, numéro, numero, nro, stock",
)
LOG_COUNT: _Headings = (
    "count, pieces, quantity, number of logs",
    "no of logs, # logs, # of logs, log count, piece count, no of pieces,"
    " number of pieces, total logs, pcs, qty, anzahl, stück,"
    " stückzahl, stk, stämme, nombre, nb, grumes, billons, quantité, pezzi, tronchi,"
    " quantità, antal, antall, antal stockar, stockar, stokker, st, kpl, lukumäärä,"
    " tukit",
    "n, frequency, amount",
)
SPECIES: _Headings = (
    "tree species",
    "holzart, baumart, essence, specie, essenza, trädslag, träslag, treslag, træart,"
    " puulaji",
    "sp, spp, wood",
)
TAPER: _Headings = (
    "",
    "abholzigkeit, décroissance, défilement, rastremazione, avsmalning, kapeneminen",
    "",
)
SWEEP: _Headings = ("", "krümmung, courbure, curvatura, krok, krumning, lenkous", "")
BOW: _Headings = (
    "bow height, sweep",
    f"pfeilhöhe, flèche, freccia, båghöjd, pilhöjd, pilhøyde, {SWEEP[1]}",
    "",
)
OVALITY: _Headings = ("", "ovalität, ovalité, ovalità, ovalitet, soikeus", "")
BARK_DEDUCTION: _Headings = (
    "double bark",
    "double bark thickness, rindenabzug, barkavdrag, barkfradrag, dubbel bark",
    "",
)
