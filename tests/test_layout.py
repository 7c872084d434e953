"""Rules of the layout that import-linter's contracts cannot state."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
# A listing of that many is still read at a glance. Divide a fuller folder by its jobs.
MOST_MODULES = 15
KERNELS = "flo_core.support.kernels"


@pytest.fixture(scope="module")
def imports():
    """Every import statement, also those inside functions."""
    return grimp.build_graph(
        "flo_core", "app", include_external_packages=True, cache_dir=None
    )


def sources(package):
    return sorted((ROOT / package).rglob("*.py"))


SOURCES = [*sources("flo_core"), *sources("app")]


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def core_modules_with(text):
    return {
        module_name(path)
        for path in sources("flo_core")
        if text in path.read_text(encoding="utf-8")
    }


def test_no_folder_is_a_long_list():
    """cli/commands is the exception: its listing is the list of commands."""
    counts = Counter(path.parent for path in SOURCES if path.name != "__init__.py")
    del counts[ROOT / "flo_core" / "cli" / "commands"]
    assert [folder for folder in counts if counts[folder] > MOST_MODULES] == []


def test_no_two_classes_share_a_name():
    """So a search for a name finds one thing."""
    names = Counter(
        name
        for path in SOURCES
        for name in re.findall(r"(?m)^ *class (\w+)[(:]", path.read_text("utf-8"))
    )
    assert len(names) > 100
    assert [name for name in names if names[name] > 1] == []


def test_no_modules_import_each_other_in_a_circle():
    """An import inside a function counts too, but not one for annotations alone."""
    graph = grimp.build_graph(
        "flo_core", "app", exclude_type_checking_imports=True, cache_dir=None
    )
    needs = {own: graph.find_modules_directly_imported_by(own) for own in graph.modules}
    TopologicalSorter(needs).prepare()  # It raises an error that names the circle.


def test_every_folder_of_code_is_a_package():
    """The wheel would leave out one without an __init__.py."""
    folders = {path.parent for path in SOURCES}
    assert [f for f in folders if not (f / "__init__.py").exists()] == []


def test_every_kernel_has_our_cache():
    """With numba's own, a read-only folder or a damaged file stops the program."""
    assert core_modules_with("njit") == {KERNELS}


def test_the_window_imports_no_kernel_module(imports):
    """Nor do its tasks: each is a call of the core's plain functions."""
    with_kernels = core_modules_with("\n@kernel")
    assert len(with_kernels) > 10
    importers = {
        (importer, module)
        for module in [*with_kernels, KERNELS, "numba"]
        for importer in imports.find_modules_that_directly_import(module)
        if importer.startswith("app.")
    }
    assert importers == set()


def test_processes_start_in_one_place(imports):
    """Only a `Child` is sure to end with its parent."""
    assert "multiprocessing" not in imports.modules
    starters = imports.find_modules_that_directly_import("subprocess")
    assert starters == {"flo_core.support.processes.children"}


def test_python_calls_no_inner_kernel():
    """They have no entry for Python, so such a call would crash the process."""
    functions = [
        (path, node, " ".join(map(ast.unparse, node.decorator_list)))
        for path in sources("flo_core")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.FunctionDef)
    ]
    inner = {(path, f.name) for path, f, kind in functions if "inner_kernel" in kind}
    public = {name for _, name in inner if not name.startswith("_")}
    assert public
    for path, function, kind in functions:
        calls = [n.func for n in ast.walk(function) if isinstance(n, ast.Call)]
        for name in (ast.unparse(call).split(".")[-1] for call in calls):
            is_inner = name in public or (path, name) in inner
            assert "kernel" in kind or not is_inner, f"{path} calls {name}"
