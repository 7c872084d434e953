# The one-folder build: `pyinstaller packaging/workbench.spec` makes dist/flo-workbench/.
# FLO_WITHOUT=torch,dask leaves out the optional parts that it names.
import os
from importlib.util import find_spec
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

ROOT = Path(SPECPATH).parent
EXTRAS = {"torch": ["torch"], "dask": ["dask", "distributed"]}

unwanted = os.environ.get("FLO_WITHOUT", "").replace(",", " ").lower().split()
excluded = [
    "gurobipy",  # Its licence forbids passing it on.
    *("hypothesis", "mypy", "pytest", "tkinter"),
    *(module for extra in unwanted for module in EXTRAS.get(extra, [])),
]
# Commands and tasks are imported by name, which PyInstaller cannot see.
own_modules = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("app", "flo_core")
    for path in (ROOT / package).rglob("*.py")
]
vtk_backends = ("RenderingOpenGL2", "InteractionStyle", "RenderingFreeType")
metadata = ["flo-workbench", "PySide6_Essentials", "vtk"]
if find_spec("PyNomad"):
    metadata.append("PyNomadBBO")
if "dask" not in unwanted and find_spec("distributed"):
    metadata += EXTRAS["dask"]

analysis = Analysis(
    [str(ROOT / "packaging" / "frozen_main.py")],
    pathex=[str(ROOT)],
    datas=[
        (str(ROOT / "docs"), "flo_core/docs"),
        (str(ROOT / "resources"), "flo_core/resources"),
        (str(ROOT / "sample_logs"), "flo_core/sample_logs"),
        *(entry for name in metadata for entry in copy_metadata(name)),
    ],
    hiddenimports=[
        *own_modules,
        *(f"vtkmodules.vtk{name}" for name in vtk_backends),
        *collect_submodules("imagecodecs"),  # It loads each codec by name.
    ],
    excludes=excluded,
    hooksconfig={"matplotlib": {"backends": ["Agg", "pdf", "svg"]}},
    # numba's plain cache, our fallback, needs the modules as source.
    module_collection_mode={"flo_core": "py"},
)
archive = PYZ(analysis.pure)
programs = [
    EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console)
    for name, console in (("flo", True), ("flo-workbench", False))
]
COLLECT(*programs, analysis.binaries, analysis.datas, name="flo-workbench")
