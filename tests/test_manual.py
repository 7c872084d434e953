"""The manual stays short, and all that it points to is there."""

import re
from pathlib import Path

import pytest

from app.shell.manual import GROUPS
from flo_core.cli.main import main

ROOT = Path(__file__).parents[1]
MANUAL = sorted((ROOT / "docs").glob("*.md"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *MANUAL]
MOST_WORDS = 20_000


def text_of(page):
    return page.read_text("utf-8")


def prose_of(page):
    return re.sub("```.*?```", "", text_of(page), flags=re.DOTALL)


def links_of(page):
    """The file and the heading that each link within the project leads to."""
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose_of(page)):
        name, _, heading = link.partition("#")
        yield (page.parent / name).resolve() if name else page, heading


def anchors_of(page):
    headings = re.findall("^#+ (.+)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", own.lower()).replace(" ", "-") for own in headings}


def test_it_keeps_to_its_length():
    """Words are counted as ``wc -w`` counts them."""
    assert sum(len(text_of(page).split()) for page in PAGES) <= MOST_WORDS


def test_every_link_leads_somewhere():
    broken = [
        f"{page.name}: {target.name}#{heading}"
        for page in [*PAGES, ROOT / "sample_logs" / "README.md"]
        for target, heading in links_of(page)
        if not target.exists() or (heading and heading not in anchors_of(target))
    ]
    assert broken == []


def test_the_readme_and_the_window_list_every_page():
    assert set(MANUAL) <= {target for target, _ in links_of(ROOT / "README.md")}
    in_help = sorted(name for names in GROUPS.values() for name in names)
    assert in_help == sorted(page.stem for page in MANUAL)


def test_every_picture_is_shown():
    shown = {target for page in PAGES for target, _ in links_of(page)}
    assert set((ROOT / "docs" / "pictures").iterdir()) <= shown


def test_every_source_file_that_is_named_exists():
    missing = [
        f"{page.name}: {path}"
        for page in PAGES
        for path in re.findall(r"`(\w+/[\w/]*(?:\.py|/))`", prose_of(page))
        if not any((folder / path).exists() for folder in (ROOT, ROOT / "flo_core"))
    ]
    assert missing == []


def test_every_example_has_only_flags_that_its_command_knows(capsys):
    flags = {}
    for page in PAGES:
        for command, rest in re.findall(
            r"(?:^|`)flo ([a-z]+)([^`\n]*)", text_of(page), re.M
        ):
            flags.setdefault(command, set()).update(re.findall(r"--[\w-]+", rest))
    assert len(flags) > 10
    for command, used in flags.items():
        with pytest.raises(SystemExit) as ending:
            main([command, "--help"])
        assert ending.value.code == 0
        assert used <= set(re.findall(r"--[\w-]+", capsys.readouterr().out)), command
