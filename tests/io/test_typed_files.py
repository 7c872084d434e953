"""Setups and tables as editors, word processors and other systems save them."""

import unicodedata

import pytest

from flo_core.io.formats.setup_file import read_setup
from flo_core.io.importers.point_files import read_points
from flo_core.support.errors import InputError
from tests.importing import parse_products

SETUP = """format = "flo-setup"
version = 1
products = [
{ role = "main", thickness = 50, width = 99, lengths = [3600], grade = "Å", price = 1 },
]
[line]
kerf = 3.6
centre_cut = true
[grades."Å"]
face_knot = "10%+20"
"""


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (tmp_path / "mill.toml").write_bytes(text.encode(encoding))
        return read_setup(tmp_path / "mill.toml")

    return read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        SETUP.replace("\n", "\r"),
        SETUP.replace("\n", "\r\n"),
        SETUP.replace(" = ", "\xa0=\xa0"),
        SETUP.replace('"10%+20"', "\u201c10%+20\u201d"),
        SETUP.replace("Å", unicodedata.normalize("NFD", "Å"), 1),
    ],
)
def test_setup_is_the_same_however_saved(read, text, encoding):
    """Line ends, no-break spaces, curled quotes and split accents change nothing."""
    assert read(text, encoding) == read(SETUP)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3.6", "3,6", r"line 7.*'kerf = 3,6'; write decimals with a point"),
        ("true", "True", "line 8.*small letters"),
        ('"10%+20"', "10%+20", "line 10.*put text in quotes"),
    ],
)
def test_typing_slips_are_explained(read, old, new, message):
    """The message shows the line and the cure."""
    with pytest.raises(InputError, match=message):
        read(SETUP.replace(old, new))


def test_bundled_setups_by_name(tmp_path, monkeypatch, read):
    """A file of the same name comes first, and a misspelt name lists the names."""
    assert read_setup("Nordic").line.kerf == 3.6
    with pytest.raises(InputError, match=r"bundled setups are .*nordic, thesis"):
        read_setup("nordik")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "nordic").write_text(SETUP, encoding="utf-8")
    assert read_setup("nordic") == read(SETUP)


def test_split_accents_name_one_grade():
    """Otherwise two grades would look alike."""
    head = "role,thickness,width,length,grade,price\n"
    table = parse_products(f"{head}main,50,99,3000,Å,1\nside,22,99,3000,A\u030a,1")
    assert {product.grade for product in table.products} == {"Å"}


def test_commas_in_points():
    """Spaces round commas are allowed, but a thousands comma shifts no column."""
    assert read_points(b"x , y , z\n1.5, 2, 3")[0].tolist() == [[1.5, 2, 3]]
    with pytest.raises(InputError, match="line 3"):
        read_points(b"x,y,z\n1.5,2,3\n1,200.25,4,5")
