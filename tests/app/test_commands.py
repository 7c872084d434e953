"""What the ``flo`` command can do, done in the window."""

from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QLineEdit

from app.document.typed.fields import PRODUCT
from app.shell import yard
from flo_core.io.formats.library_file import read_library
from flo_core.io.formats.result_file import read_result
from flo_core.io.tables.product_table import read_products
from flo_core.model.library import FixedPattern
from flo_core.studies.libraries.editing import with_pattern
from tests.cluster import dask_cluster


@pytest.mark.parametrize("name", ["knotty", "measured"])
def test_known_optima(new_user, cases, request, name):
    """Files named at the start are searched at once, and are no unsaved work."""
    log = cases / "knotty-320.json.gz"
    optimum = 18.149
    if name == "measured":
        log = request.getfixturevalue("measured_log_path")
        optimum = 15.872
    user = new_user(start=False)
    user.window.inspect.maps.kind.choose("none")
    user.window.start([log, cases / "wane-and-knots.toml"])
    inspection = user.window.inspect.inspection
    user.wait(lambda: inspection.result and not inspection.is_searching)
    assert float(user.window.inspect.results.figures.amount.text()) == pytest.approx(
        optimum, rel=0.01
    )
    assert not user.document.is_modified


def test_import_generate_run_all_and_export(new_user, tmp_path):
    """Each file that is written reads back as what the window holds."""
    user = new_user()
    window = user.window
    page = user.window.inspect
    user.press("Shift+F5")
    assert "There are no logs" in window.notice.text
    (tmp_path / "yard.csv").write_text(
        "Log,Top diameter,Length\nfirst,210,2100\nsecond,240,2100\n"
    )
    with user.answering(tmp_path / "yard.csv", "Continue", "Import"):
        user.press("Ctrl+O")
    user.wait()
    assert [round(e.diameter) for e in user.project.logs] == [210, 240]
    user.press("Shift+F5")
    user.wait()
    assert len(user.project.results) == 2
    with user.answering(tmp_path / "result.json"):
        page.exporter.pattern_entries[2][1]()
    with user.answering(tmp_path / "results.csv"):
        page.exporter.export_results()
    user.wait()
    assert read_result(tmp_path / "result.json").boards == page.inspection.boards
    assert len((tmp_path / "results.csv").read_text("utf-8").splitlines()) == 3

    # Selling a board as a lower grade costs the difference in price.
    inspection = page.inspection
    found = page.inspection.result
    user.click_cell(page.results.boards, 0)
    user.wait()
    user.pick(page.board.product, page.board.product.itemData(2))
    user.wait()
    assert inspection.boards[0].grade == "B"
    assert inspection.result.value == pytest.approx(
        found.value - 0.6 * found.boards[0].value
    )

    user.press("Ctrl+3")
    user.pick(window.library.patterns.form.source, "ideal")
    user.type(window.library.patterns.form.last, "200")
    user.press("F5")
    user.wait()
    with user.answering(tmp_path / "library.json"):
        user.click_text(window.library, "Export…")
    user.press("Ctrl+2")
    products = window.design.products
    user.click_cell(products.sheet, 1, PRODUCT.column("price"))
    user.press("Ctrl+D")
    with user.answering(tmp_path / "products.xlsx"):
        user.click_text(products, "Export…")
    with user.answering("Generate"):
        window.opener.ask_to_generate()
    user.wait()
    assert read_library(tmp_path / "library.json") == window.library.patterns.library
    assert [
        p.price for p in read_products(tmp_path / "products.xlsx").products[:2]
    ] == [200, 200]
    assert len(user.project.logs) == 12


def test_a_rebuild_keeps_only_what_the_solver_does_not_find(new_user):
    """A chosen alternative is found again. A pattern made by hand never is."""
    user = new_user(start=False)
    patterns = user.window.library.patterns
    user.press("Ctrl+3")
    user.pick(patterns.form.source, "ideal")
    user.type(patterns.form.last, "200")
    user.press("F5")
    user.wait()
    (built,) = patterns.library.entries
    chosen = with_pattern(user.project.setup, built, built.alternatives[0])
    user.document.edit_entry("Choose", user.window.library.libraries.key, 200, chosen)
    user.press("F5")
    user.wait()
    assert patterns.library.entries == (built,)

    boards = tuple(board for board in built.pattern.boards if board.cut == "main")
    mains = FixedPattern(boards, made_by="hand")
    assert mains not in built.patterns
    made = with_pattern(user.project.setup, built, mains)
    user.document.edit_entry("Edit", user.window.library.libraries.key, 200, made)
    for _ in range(2):
        user.press("F5")
        user.wait()
        assert patterns.library.entries == (made,)


def test_training_renews_an_outdated_network(new_user):
    """The bundled one does not know these products; a few steps make one that does."""
    pytest.importorskip("torch")
    user = new_user(start=False)
    design = user.window.design
    page = user.window.design.network
    user.press("Ctrl+2")
    design.line.advanced.setChecked(True)
    user.click_tab(design.tabs, 3)
    user.wait()
    assert "outdated" in page.state.text
    user.type(page.count, "2")
    user.type(page.steps, "3")
    user.click(page.run_button)
    user.wait()
    assert page.state.text == "The project's network suits this setup.", (
        user.window.notice.text
    )


def test_batch_and_library_on_a_dask_cluster(new_user, log_folder, tmp_path):
    """With the address cleared again, the same batch finds its logs already done."""
    pytest.importorskip("distributed")
    user = new_user()
    folder = tmp_path / "batch"
    said = []
    window = user.window
    window.bench.said.connect(lambda text, *_: said.append(text))
    folder.mkdir()
    user.open_folder(log_folder)

    def use_scheduler(address):
        def answer(dialog):
            dialog.findChild(QLineEdit).setText(address)
            user.click_text(dialog, "OK")

        with user.answering(answer):
            yard.ask_for_scheduler(window, window.bench)

    def run_batch():
        with user.answering(folder):
            user.press("Ctrl+B")
        user.wait()
        return (folder / "batch.jsonl").read_text("utf-8")

    with dask_cluster(tmp_path, workers=1) as cluster:
        use_scheduler(cluster.address)
        journal = run_batch()
        user.press("Ctrl+3")
        user.pick(window.library.patterns.form.source, "ideal")
        user.type(window.library.patterns.form.last, "200")
        user.press("F5")
        user.wait()
    assert window.library.patterns.library.entries
    use_scheduler("")
    assert run_batch() == journal
    count = len(user.project.logs)
    assert said == [
        f"The batch holds {count} logs.",
        f"The batch holds {count} logs, {count} from earlier runs.",
    ]
    assert (folder / "report.html").stat().st_size > 0


def test_files_dropped_on_the_window_are_opened(new_user, log_folder):
    """As the desktop delivers them: a drag that enters, then a drop."""
    user = new_user()
    content = QMimeData()
    content.setUrls([QUrl.fromLocalFile(str(log_folder / "log-2.json.gz"))])
    how = (
        Qt.DropAction.CopyAction,
        content,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.NoModifier,
    )
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(user.window, kind(QPointF(300, 300), *how))
    user.wait(lambda: user.window.inspect.inspection.opened)
    assert [Path(entry.path).name for entry in user.project.logs] == ["log-2.json.gz"]
