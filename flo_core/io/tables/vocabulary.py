"""The words of the trade, in English, German, French, Italian and Nordic use.

The headings of a column are three lists: the usual English ones, other sure ones, and
vague ones, which count only where the cells bear them out. Of two columns with one
meaning, the one from the earlier list is read. The patterns match `folded` text.
"""

import re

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
    "",
    "rolle, rôle, ruolo, roll, rooli",
    "cut, position, board type, yield, utbyte, uttak",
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
_FROM, _TOP = "min, from, von, ab, från, fra", ", top, top diameter, sed, zopf, topp"
SMALL_END: _Headings = (
    "small end diameter, top diameter, small diameter, small end, top, sed,"
    " diameter class",
    f"{_each_pair(_SMALL_END, _DIAMETER)}, dib, zopf, fin bout, topp,"
    " toppmål, latva, diameterklass, diameterklasse, durchmesserklasse, top diameter"
    " class,"
    " classe de diamètre, classe di diametro, classe diametrica, läpimittaluokka,"
    " sed class",
    f"{_DIAMETER}, log diameter, class, klass, klasse, classe, luokka,"
    f" sågklass, timmerklass, tukkiluokka, min, from,"
    f" von, från, fra, {_each_pair(_FROM, _DIAMETER + _TOP)}",
)
LARGE_END: _Headings = (
    "butt diameter, large diameter, large end, butt, led",
    f"{_each_pair(_LARGE_END, _DIAMETER)}, big end, gros bout, tyvi",
    "rot",
)
MID_DIAMETER: _Headings = ("", f"{_each_pair(_MIDDLE, _DIAMETER)}, mdm", "")
# Headings that do not say where a log was measured. Those of the first list are used
# where logs are measured at mid-length.
ANY_DIAMETER: _Headings = (
    "durchmesser, dm, ø, diamètre, diametro",
    "",
    f"{_DIAMETER}, log diameter",
)
LOG_VOLUME: _Headings = ("", f"{VOLUME[1]}, log volume, masse, inhalt, cubatura", "")
LOG_ID: _Headings = (
    "log, log id, log no, log number, name",
    "log #, log nr, tag, tag no, ticket, stamm, stammnummer, stamm nr, stocknr,"
    " stock nr,"
    " stocknummer, stokk, stokk nr, tukki, tukki nro, grume, billon, tronco, toppo",
    "number, no, #, nr, nummer, lfd nr, n°, numéro, numero, nro, stock",
)
LOG_COUNT: _Headings = (
    "count, pieces, quantity, number of logs",
    "no logs, no of logs,"
    " # logs, # of logs, log count, piece count, no of pieces,"
    " number of pieces, total logs, pcs, qty, anzahl, stück,"
    " stückzahl, stk, stämme, nombre, nb, grumes, billons, quantité, pezzi, tronchi,"
    " quantità, antal, antall, antal stockar, stockar, stokker, kpl, lukumäärä,"
    " tukit",
    "n, st, frequency, amount, menge, mängd, mengde, määrä",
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

_TAX = r"(?:vat|tax|gst|mwst|ust|moms|mva|alv|iva|tva)"
_RATE = r"(?:\d\d?(?:[.,]\d)? ?% ?)?"
WITH_TAX = re.compile(
    rf"\b(?:(?:in[ck]l?(?:uding|usive?|udes?)?|with|mit|med|sis|con)\.? ?{_RATE}{_TAX}"
    rf"|ttc|brutto|gross|{_TAX} (?:inclusa|included|incluse|comprise))\b\.?"
)
WITHOUT_TAX = re.compile(
    r"\b(?:(?:ex|e(?:x[ck]|ksk?)l?(?:uding|usive)?|plus|without|zzgl|ohne|utan|uten"
    rf"|hors)\.? ?{_RATE}{_TAX}|iva esclusa|alv 0|ht)\b\.?(?: ?%)?"
)
TERMS = re.compile(
    r"\b(?:net|netto|ex works|exw|fob(?: mill)?|fca|ab werk|20\d\d)\b\.?"
)
OVER_BARK = re.compile(
    r"\b(?:(?:over|outside|with|on|including) ?bark|o\.? ?b|dob|(?:mit|in) rinde|m\.r"
    r"|på bark|med bark|pb|sur écorce|(?:sopra|con) corteccia|kuorellinen"
    r"|kuoren päältä)\b\.?"
)
UNDER_BARK = re.compile(
    r"\b(?:(?:under|inside|without) ?bark|u\.? ?b|i\.? ?b|ohne rinde|o\.r|sous écorce"
    r"|sotto corteccia|kuoreton|kuoren alta)\b\.?"
)
MEASURED = re.compile(r"diam|durchm|läpim|measur|mess|mät|mål|mesur|misur|mita")
AT_MIDDLE = re.compile(
    r"\b(?:mid|middle|midpoint|mitt|mitte|mittig|milieu|médian|mediano|metà|mezzeria"
    r"|keskeltä)\b|mitten|mittdiam|mittmät|midtmål"
)
AT_SMALL_END = re.compile(r"\b(?:small|top|zopf|fin bout|petit bout|punta|latva)")
CLASS = re.compile(r"[ck]lass|luokka")
# Of the vague headings of a sawn size, those that do not say that it is planed.
AS_SAWN = re.compile(r"actual|^ist|ist$|réel|effettiv|verklig")
# Headings of a quantity, which do not say of what.
ANY_AMOUNT = re.compile(r"q(?:uanti|ty|té)|amount|m[eäæ]ng[de]|määrä|kvantitet")

TOTAL = (
    r"(?:grand |sub-?|del|zwischen|gesamt|sous-)?(?:totals?|totale?|totalt|totaux|sum"
    r"|summ[ae]|somm[ae])|gesamt|insgesamt|i alt|yhteensä|yht"
)
STATISTIC = (
    r"averages?|avg|mean|median|std\.? ?dev|stdev|standard deviation|durchschnitt"
    r"|mittel(?:wert)?|moyenne|media|medel(?:värde|tal)?|genomsnitt|gjennomsnitt"
    r"|gennemsnit|snitt|keskiarvo|minimum|maximum"
)
# Words for an average that are also names of grades.
MIDDLING = re.compile(r"mittel|media|medel|moyenne")
PRICE_WORD = re.compile(r"price|cost|preis|pris|prix|prezz|hin[tn]a|tarif|\bsold\b")
SIZE_WORD = re.compile(
    r"sizes?|dimension\w*|measure\w*|units?|masse|abmessung\w*|mått|mål|mitat|misure"
    r"|cotes"
)
# Words that leave a sentence plainly about the prices, or the sizes, that it names.
FILLER = re.compile(
    r"(?:list|sales|netto|verkaufs)?(?:price[sd]?|preise?|pris(?:er|erna|ene)?|prix"
    r"|prezz[oi]|hinnat|hinta|tarifs?|costs?|sold)(?:list[ea]?)?|list|all[ea]?|tous"
    r"|tutti|kaikki|the|our|les|are|is|sind|är|er|sont|sono|in|i|en|quoted|given|shown"
    r"|stated|gelten|anges|note|and|und|och|og|et|e"
)
HUNDREDTHS = re.compile(r"\b(?:pence|cents?|centimes|centesimi|öre|øre|rappen|snt)\b")
# Names of grades that can be told by their form: C24, G4-2, No. 2, A/B, II.
GRADE_CODE = re.compile(
    r"(?<![\w.])(?:(?:C|D|GL|S|SG|MGP|T|TR)\d{1,2}[hc]?|G[24]-\d|U/S|(?:No\. ?|# ?)\d)"
    r"(?![\w.,]\d|\w)"
)
