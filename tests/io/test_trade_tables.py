"""Variations of each kind of table, with the values that their authors meant."""

import random

import pytest

from flo_core.io.importers.log_table import LOGS
from flo_core.io.tables.choices import TableChoices
from flo_core.io.tables.product_table import PRODUCTS
from flo_core.io.tables.reading.reader import Pasted, examine_table, read_table
from flo_core.io.tables.yard_and_orders import ORDERS, YARD
from flo_core.model.product import Product
from flo_core.support.errors import InputError

FT = 304.8
MBF = 2.359737216
METRIC = "Role;Thickness;Width;Lengths;Grade;Price"
AMERICAN = "Role\tThickness (in)\tWidth (in)\tLengths (ft)\tGrade\tPrice ($/MBF)"


def read(kind, text, **choices):
    """Rows are parted by ``//``, to keep a case on one line."""
    return read_table(kind, Pasted(text.replace("//", "\n")), TableChoices(**choices))


def board(product):
    return (product.thickness, product.width, *product.lengths, product.price)


@pytest.mark.parametrize(
    "text",
    [
        "Stärke;Breite;Länge (m);Güte;Preis €/m³ zzgl. MwSt.//50;150;4,2;A;230,00 €",
        "Dicke [mm];Breite [mm];Laenge [cm];Sortierung;EUR/cbm//50;150;420;A;230,-",
        "Épaisseur;Largeur;Longueur en m;Choix;Prix HT (€/m3)//50;150;4,20;A;230",
        "Section;Longueur (m);Qualité;Prix au m³//50/150;4,2;A;230",
        "Spessore (cm);Larghezza (cm);Lunghezza (m);Qualità;€/mc//5;15;4,2;A;230",
        "Tjocklek;Bredd;Längd (dm);Kvalitet;Pris kr/m³ exkl. moms//50;150;42;A;230:-",
        "Dimensjon;Lengde (m);Kvalitet;Pris pr. lm//50 X 150;4,2;A;1,725",
        "Tykkelse;Bredde;Længde;Kvalitet;Pris pr. stk.//50;150;4200;A;7,2450 kr.;//"
        ";;;;",
        "Paksuus;Leveys;Pituus (m);Laatu;Hinta €/jm (alv 0 %)//50;150;4,2;A;1,725",
        "Size,Grade,Price R/m³//50x150x4200,A,R 230",
        "Size,Grade,Price//50 × 150 mm × 4.2 m,A,230/m3",
        "Size (mm),Length,Grade,Price per m2//50*150,4.2m,A,11.50",
        'Thickness,Width,Length,Grade,Price each//50,150,"4,200",A,£7.245',
        "Thickness,Width,Length,Grade,Price,Per//50,150,4200,A,1.725,lm",
        "Thickness,Width,Length,Grade,Price/unit,UOM//50,150,4200,A,230*,m³",
        "All sizes in cm//Thickness;Width;Length;Grade;Price//5;15;420;A;230",
        "Maße in cm, Längen in m//Stärke;Breite;Länge;Güte;Preis//5;15;4,2;A;230",
        "Size;Length;Grade;Price//50x150;4200;A;1,7250//Prices are per running metre.",
        "Size;Length;Grade;Price//50x150;4200;A;230¹//1) Planing adds 2 € per m",
        "Size;Length;Grade;Price//Spruce//50x150;4200;A;230//Spruce total;;;230",
        "Size,Length,Grade,Price//50x150,4200,A,230//Ex works, excluding VAT, 30 days",
        "Size;Length;Grade;Price/m;Price/m³//50x150;4200;A;1,70;230",
        "Size;Length;Grade;Price incl. VAT;Price excl. VAT//50x150;4200;A;281;230",
        "Dicke / Thickness;Breite / Width;Länge / Length (m);Grade;Price//"
        "50;150;4,2;A;230",
        "Size;Length;Grade;Price//;;;EUR//50x150;4200;A;230",
        "Prices of each grade//Size;Length;Grade;Price//50x150;4200;A;230",
        "Size;Length;Grade;Price//50x150;4200;A;230//Delivery cost 2 €/m",
        "Size;Length;Grade;Price (ISK/m³)//50x150;4200;A;230",
        "Size;Length;Grade;Price//mm;m;;€/m//50x150;4,2;A;1,725",
        "Nominal;;Sawn;;Length;Grade;Price//Thickness;Width;Thickness;Width;;;//"
        "50;150;52;156;4200;A;230",
        "| Size | Length | Grade | Price |//|---|---|---|---|//"
        "| 50x150 | 4200 | A | 230 |",
    ],
)
def test_one_board_in_many_price_lists(text):
    """Languages, sizes in one cell, units of price, titles, footnotes and totals."""
    main, side = read(PRODUCTS, text).records
    assert board(main) == board(side) == pytest.approx((50, 150, 4200, 230))


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("Size\tLength\tGrade\t$/MBF//2x4\t16'\t#2\t$400", "mm"),
        ("Size\tLength\tGrade\tPrice per MBF//2 x 4\t16\t#2\t400.00", "mm"),
        ("Size\tLength\tGrade\tPrice//2x4\t16\t#2\t400", "inches"),
        ("Size\tGrade\tPrice ($/1000 bf)//2x4x16\t#2\t400", "mm"),
        ("Size\tGrade\tPrice/BF//2x4-16'\t#2\t$0.40", "mm"),
        ("Size\tGrade\tPrice//2″ × 4″ × 16\u2032\t#2\t$400/MBF", "mm"),
        ("Size\tLength\tGrade\tPrice each//8/4 x 4\t16 ft\t#2\t4.266667", "mm"),
        ("Thickness\tWidth\tLength\tGrade\tPrice\tUnit//2\t4\t16\t#2\t400\tMBF", "mm"),
        ("Nominal\tActual\tLength\tGrade\t$/LF//2x4\t1½ x 3½\t16\t#2\t0.2666667", "mm"),
        (
            "Prices per thousand board feet//Size,Length,Grade,Price//2x4,16,#2,400",
            "mm",
        ),
    ],
)
def test_american_stud(text, units):
    """A 16 ft 2×4 at $400 an MBF is worth $4.267, however the list says so."""
    product = read(PRODUCTS, text, units=units).records[0]
    assert board(product)[:3] == (50.8, 101.6, 4876.8)
    assert product.value(4876.8) == pytest.approx(2 * 4 * 16 / 12 * 0.4, rel=1e-6)


def test_green_size_comes_before_the_actual():
    """The saw cuts the green size; the actual one is what planing leaves."""
    text = "Nominal size;Actual size;Green size;Length (ft);Grade;$/MBF//"
    table = read(PRODUCTS, text + "2x8;1-1/2 x 7-1/4;1 11/16 x 7.875;8;A;400")
    assert table.records[0].section[1:] == (42.9, 200)


@pytest.mark.parametrize(
    "cell", ["7 1/4", "7-1/4", '7¼"', "7 ¼ in", "7.25", "184.15 mm"]
)
def test_inch_fractions(cell):
    assert (
        read(PRODUCTS, f"{AMERICAN}//main\t2\t{cell}\t8\tA\t1").records[0].width
        == 184.2
    )


@pytest.mark.parametrize(
    ("cell", "feet"),
    [
        ("8-12", (8, 10, 12)),
        ("8'-12'", (8, 10, 12)),
        ("8 to 12 ft", (8, 10, 12)),
        ("8-10 step 1", (8, 9, 10)),
        ("8,10", (8, 10)),
        ("8,10,12", (8, 10, 12)),
        ("8', 10', 12'", (8, 10, 12)),
        ("8',10',12'", (8, 10, 12)),
        ("8' 10' 12'", (8, 10, 12)),
        ("8/10/12", (8, 10, 12)),
        ("8 10 12", (8, 10, 12)),
        ("8½", (8.5,)),
        ("8-1/2", (8.5,)),
        ("8'6", (8.5,)),
        ("8'-6\"", (8.5,)),
        ("8 ft 6 in; 10", (8.5, 10)),
        ("8, 8 1/2, 9", (8, 8.5, 9)),
        ('92-5/8"', (92.625 / 12,)),
        ("7' 8 5/8\"", (92.625 / 12,)),
        ('8, 10, 104 5/8"', (8, 10, 104.625 / 12)),
    ],
)
def test_lengths_in_feet(cell, feet):
    lengths = read(PRODUCTS, f"{AMERICAN}//main\t2\t4\t{cell}\tA\t1").records[0].lengths
    assert lengths == pytest.approx([FT * length for length in feet], abs=0.051)


@pytest.mark.parametrize(
    ("kind", "text", "wanted"),
    [
        (YARD, "Log no;SED;Length//7;200;4000//9;210;4000", {"logs": [1, 1]}),
        (YARD, "Log #;Dia;Length;No. of logs//7;200;4000;30", {"logs": [30]}),
        (
            YARD,
            'SED,Length,Logs//200,4000,"1,000"//210,4000,"2,500"',
            {"logs": [1000, 2500]},
        ),
        (YARD, "Zopf (cm);Länge (m);Stück//20;4;1.200", {"logs": [1200]}),
        (YARD, "Class;Top diameter;Length//A;200;4000", {"diameter": [200]}),
        (
            YARD,
            "Diameterklass;Längd;Antal//200–219;4000;5//400+;4000;2",
            {"diameter": [200, 400]},
        ),
        (YARD, "SED;Length//20-22 cm;4 m//≥ 40 cm;4 m", {"diameter": [200, 400]}),
        (
            YARD,
            "Top_ub;Top_ob;Length;kr/m³fub//200;212;4000;600",
            {"diameter": [200], "cost": [600]},
        ),
        (
            YARD,
            "SED;Length;Price;Unit//200;4000;9;each//200;4000;60;m3",
            {"cost_per_log": [9, 0]},
        ),
        (YARD, "SED;Length;Logs//200;4000;5//220;4000;7//Summa;;12", {"logs": [5, 7]}),
        (YARD, "Log,Dia. (in),Len (ft)//1,14,16", {"length": [4876.8]}),
        (ORDERS, "Thickness;Width;Length;m3//12;100;8 ft;1", {"thickness": [12]}),
        (YARD, "DIB,Length//14,16'", {"diameter": [355.6]}),
        (LOGS, "No;Log ID;Diameter (mm ub);Length//1;K7;200;4000", {"id": ["K7"]}),
        (LOGS, "Logs;SED;Length//K7;200;4000", {"id": ["K7"]}),
        (
            LOGS,
            "Diameter (butt);Diameter (top);Length//240;200;4000",
            {"small_end_diameter": [200]},
        ),
        (
            LOGS,
            "Diameter;;Length//Butt;Top;//240;200;4000",
            {"small_end_diameter": [200]},
        ),
        (
            LOGS,
            "Mittendurchmesser o.R. (cm);Länge (m)//30;4",
            {"small_end_diameter": [282]},
        ),
        (LOGS, "N°;Diamètre fin bout (cm);Longueur (m)//4;20;4,0", {"id": ["4"]}),
        (
            LOGS,
            "Stock;Toppdiameter;Rotdiameter;Längd (cm)//4;200;240;400",
            {"large_end_diameter": [240]},
        ),
        (LOGS, "Log;SED;LED;Length//1;200;n/a;4000", {"large_end_diameter": [236]}),
        (LOGS, "Log;SED;Length//1;200;4000//2;220;5000//;210;4500", {"id": ["1", "2"]}),
        (
            LOGS,
            "Log;SED;Length//1;200;4000//Min;200;4000//Mittelwert:;200;4000",
            {"id": ["1"]},
        ),
        (
            LOGS,
            "SED;Length;Taper (in/ft)//200;4000;0.12",
            {"large_end_diameter": [240]},
        ),
        (ORDERS, "Customer;Size;Quantity (m³)//Max;50x100;4", {"volume": [4]}),
        (
            ORDERS,
            "Size;Length (m);Pieces//50x100;4;100",
            {"volume": [2], "length": [4000]},
        ),
        (
            ORDERS,
            "Size;Qty;Unit;Price//50x100;400;lm;1",
            {"volume": [2], "price": [200]},
        ),
        (
            ORDERS,
            "Size;Length;MBF//2x4;RL;10",
            {"volume": [10 * MBF], "length": [None]},
        ),
        (ORDERS, "Size;Length;Volume//50x100;3000-4200;2", {"length": [None]}),
        (ORDERS, 'Size,Volume//50x100,"2,500"//50x100,"1,5"', {"volume": [2.5, 1.5]}),
    ],
)
def test_yards_logs_and_orders(kind, text, wanted):
    """Numbers and counts, classes, bark, missing values, totals and amounts."""
    records = read(kind, text).records
    for key, values in wanted.items():
        assert [getattr(record, key) for record in records] == pytest.approx(values)


@pytest.mark.parametrize(
    ("kind", "text", "warning"),
    [
        (
            YARD,
            "Logs;SED;Length//101;200;4000//102;200;4000//103;200;4000",
            "log numbers",
        ),
        (YARD, "Number;SED;Length//120;200;4000//80;220;4000", "Does it count logs?"),
        (LOGS, "SED;Length;Taper (%)//200;4000;0.012", "Is its unit right?"),
        (PRODUCTS, "Size;Grade;Unit price//50x150x4200;A;95", "often per piece"),
        (PRODUCTS, f"{METRIC};Unit//main;50;150;4200;A;900;pack", "says 'pack'"),
        (YARD, "Top diameter o.b.;Length//200;4000", "is over bark"),
        (ORDERS, "Order;Size;Volume//Total Timber;50x100;4", "Is it a total?"),
        (
            PRODUCTS,
            f"{METRIC}//main;50;150;4200;A;€230//main;50;100;4200;A;$230",
            "mixes",
        ),
        (PRODUCTS, f"{METRIC}//main;50;100;4200;A;35//main;50;200;4200;A;71", "volume"),
        (PRODUCTS, f"{METRIC} inkl. MwSt//main;50;150;4200;A;230", "includes tax"),
        (
            PRODUCTS,
            f"Prices per pack//{METRIC}//main;50;150;4200;A;230",
            "may state a unit",
        ),
        (
            PRODUCTS,
            'Size,Lengths (m),Grade,Price//50x150,"4,5",A,230',
            "and not as two",
        ),
    ],
)
def test_doubt_is_warned_of(kind, text, warning):
    assert warning in " ".join(read(kind, text).warnings)


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (PRODUCTS, f"{METRIC}//main;50;150;4200;A;on request", "is not a number"),
        (PRODUCTS, f"{METRIC}//main;50;150;4200;A;n/a", "is no value"),
        (PRODUCTS, f"{METRIC}//main;50;150;4200;#REF!;230", "holds the error"),
        (PRODUCTS, f"{METRIC}//main;50;150;4200;〃;230", "the cell above"),
        (PRODUCTS, f"{METRIC}//main;50;150;4200;A;200-230", "is not a number"),
        (PRODUCTS, f"{METRIC} each//main;50;150;3000 4200;A;9", "exactly one length"),
        (
            PRODUCTS,
            f"{METRIC};Unit//main;50;150;4200;A;9;m//main;50;99;4200;A;900;pack",
            "'pack', is unknown",
        ),
        (PRODUCTS, "Size;Lengths (m);Grade;Price//50x150;3,6,4,2;A;230", "commas"),
        (PRODUCTS, "Size;Length;Grade;Price//2x4;16;A;400", "so mm is assumed"),
        (PRODUCTS, "Size;Length (ft);Grade;$/M//2x4;16;A;400", "a thousand board feet"),
        (PRODUCTS, f"{AMERICAN}//main\t2\t4\t8/20\tA\t1", "two lengths or a range"),
        (PRODUCTS, f"{AMERICAN}//main\t11/2\t4\t8\tA\t1", "may lack a space"),
        (
            PRODUCTS,
            f"Prices per m//{METRIC}//main;50;150;4200;A;2//Prices each",
            "row 4",
        ),
        (PRODUCTS, f"{METRIC}/m//main;50;150;4200;A;1,725", "may mean 1.725 or 1725"),
        (YARD, "SED;Length;$/MBF//200;4000;500", "how it is scaled"),
        (YARD, "SED;Length//<200;4000", "is not a number"),
        (LOGS, "Kłoda;Średnica;Długość//1;200;4000", "no column is headed 'small end"),
        (ORDERS, "Size;Quantity//50x100;400", "pieces or a volume"),
    ],
)
def test_doubt_is_refused(kind, text, message):
    with pytest.raises(InputError) as caught:
        read(kind, text)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "boards"),
    [
        ("Stärke;Breite;Länge;A;B;Lager//50;150;4000;320;-;7", [(50, 150, 4000, 320)]),
        (
            ";;€/m;//Querschnitt;Länge (m);Güte I;Güte II//5x10 cm;4;2;1",
            [(50, 100, 4000, 400), (50, 100, 4000, 200)],
        ),
        (
            "Pris per styck//Dimension;Kvalitet;Längd (m);//;;3,0;4,0//50x100;A;3;5",
            [(50, 100, 3000, 200), (50, 100, 4000, 250)],
        ),
        (
            "Grade A, length 4 m//Thickness \\ Width;100;125//22;200;210",
            [(22, 100, 4000, 200), (22, 125, 4000, 210)],
        ),
        (
            "Prices per m, grade C24//;3,0 m;4,0 m//50x100;1;2",
            [(50, 100, 3000, 200), (50, 100, 4000, 400)],
        ),
        (
            "Longueur (m);Choix;27x100;40x200//4;2;240;280",
            [(27, 100, 4000, 240), (40, 200, 4000, 280)],
        ),
        (
            "Length,Grade,Price//50 x 150//3600,A,300//22 x 100//3000,A,200",
            [(50, 150, 3600, 300), (22, 100, 3000, 200)],
        ),
        ("Bezeichnung;€/m³//Brett 24 x 120 mm S10, L=3000;240", [(24, 120, 3000, 240)]),
        (
            "Description,$/m3//2 in. x 4 in. x 8 ft. #2,300",
            [(50.8, 101.6, 2438.4, 300)],
        ),
    ],
)
def test_layouts_of_price_lists(text, boards):
    table = read(PRODUCTS, text)
    assert [board(row.records[0]) for row in table.rows] == boards
    assert not table.questions


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (
            YARD,
            "SED;Length;Logs//200;4000;9//220;4000;6//220;4000;6//Total;;15",
            "Leave out row 4",
        ),
        (ORDERS, "Size;Length (m);Pcs;Price each//45x100;4;120;150", "setup has 130"),
    ],
)
def test_a_contradicted_reading_is_refused(kind, text, message):
    known = [Product("main", 45, 100, (4000,), "C", 130)]
    with pytest.raises(InputError, match=message):
        read(kind, text, setup_products=known)


def test_the_user_says_what_columns_mean():
    """By heading or number, with a unit or with the one that the heading has."""
    text = "Cennik//Grubość;Szerokość (cm);Price;Cena//5;15;1;1,725//x;y;z;w"
    table = read(
        PRODUCTS,
        text,
        columns={
            "grubość": "thickness:cm",
            "2": "width",
            "Price": "ignore",
            4: "price:lm",
        },
        every_row={"length": "4.2 m", "grade": "A"},
        decimal_mark=",",
        leave_out=[4],
    )
    assert board(table.records[0]) == pytest.approx((50, 150, 4200, 230))
    assert "'Szerokość (cm)' as width (cm), 'Cena' as price (per m)" in table.account()


def test_table_without_headings_loses_no_row():
    table = read(YARD, "20;4,3//22;4,6", columns={1: "diameter:cm", 2: "length:m"})
    assert [(r.diameter, r.length) for r in table.records] == [(200, 4300), (220, 4600)]


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        ({"columns": {"Top": "diameter"}}, "there is no column 'Top'"),
        ({"columns": {"SED": "girth"}}, "cannot mean 'girth'; use diameter, length"),
        ({"columns": {"SED": "diameter:kg"}}, "one of mm, cm"),
        ({"every_row": {"length": "4000"}}, "has a column too"),
        ({"sheet": "Logs"}, "has no sheet 'Logs'"),
        ({"heading_row": 9}, "row 9 is empty"),
        ({"units": "feet"}, "must be one of mm, inches"),
    ],
)
def test_a_choice_that_cannot_be_honoured(choices, message):
    with pytest.raises(InputError, match=message):
        read(YARD, "SED;Length//200;4000", **choices)


PIECES = [
    *[
        "0",
        "1",
        "4",
        "16",
        "250",
        "4200",
        ".",
        ",",
        "-",
        "/",
        "x",
        "'",
        '"',
        ";",
        "(",
        ")",
        "%",
        "½",
        "€",
        "m",
        "ft",
        "in",
        "e9",
        "step",
        "to",
    ],
    " ",
    "9" * 400,
]


@pytest.mark.parametrize("kind", [PRODUCTS, YARD, ORDERS, LOGS], ids=lambda k: k.name)
def test_any_cell_is_read_or_marked(kind):
    """A preview of any text raises nothing, and every sound row gives a record."""
    rng = random.Random(0)
    head = "Size\tSED\tLength (ft)\tGrade\tPrice\tVolume\tLogs\tOvality\tUnit"
    lines = [head]
    for _ in range(1500):
        cells = ["50x100", "200", "12", "A", "90", "2", "3", "1", "m3"]
        cells[rng.randrange(9)] = "1" + "".join(
            rng.choices(PIECES, k=rng.randint(0, 5))
        )
        lines.append("\t".join(cells))
    table = examine_table(kind, Pasted("\n".join(lines)), TableChoices())
    assert 0 < len(table.rows) < len(table.all_rows)
    assert all(row.records for row in table.rows)
