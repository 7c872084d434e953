"""Flexible log cutting: from a scanned log to its best cutting pattern.

The names in `__all__` are the public interface, and keep working in later releases.
``docs/reference.md`` describes each. Every subpackage is internal. Names load on first
use, which keeps start-up quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from flo_core.grading.by_hand.hand_pattern import HandPattern
    from flo_core.grading.by_hand.regrading import regraded
    from flo_core.grading.checkers.checker import check_result
    from flo_core.grading.checkers.ideal_checker import broken_limits
    from flo_core.icpp.library import build_library
    from flo_core.icpp.solve import solve_icpp
    from flo_core.io.example import example_files
    from flo_core.io.formats.library_file import read_library, write_library
    from flo_core.io.formats.log_file import read_log, write_log
    from flo_core.io.formats.plan_file import read_plan, write_plan
    from flo_core.io.formats.result_file import read_result, write_result
    from flo_core.io.formats.setup_file import read_setup, write_setup
    from flo_core.io.importers.options import ImportOptions
    from flo_core.io.inputs import (
        InputWarning,
        import_logs,
        load_setup,
        log_from_points,
    )
    from flo_core.io.tables.choices import TableChoices
    from flo_core.io.tables.csv_style import CsvStyle
    from flo_core.io.tables.pattern_table import write_patterns
    from flo_core.io.tables.product_export import write_products
    from flo_core.io.tables.product_merge import merge_products
    from flo_core.io.tables.product_table import read_prices, read_products
    from flo_core.io.tables.tally import read_tally
    from flo_core.io.tables.yard_and_orders import read_orders, read_yard
    from flo_core.maps.store import MapStore
    from flo_core.model.grade import Grade
    from flo_core.model.icpp_limits import IcppLimits
    from flo_core.model.library import Library
    from flo_core.model.library.tally import TallyRow
    from flo_core.model.line import Line, SawingErrors
    from flo_core.model.log import Knot, Log
    from flo_core.model.money import Money, Volumes
    from flo_core.model.notation import PatternText, pattern_label, saw_settings
    from flo_core.model.pattern import Board, Placement
    from flo_core.model.plan import Order, Plan, YardLogs
    from flo_core.model.product import Product, Section
    from flo_core.model.result import Result
    from flo_core.model.rules import KnotCluster, KnotCount
    from flo_core.model.setup import SearchSettings, Setup
    from flo_core.model.setup.price_list import change_prices, switch_products
    from flo_core.reports.cards import Card, write_cards
    from flo_core.reports.gains.page import write_gain_page
    from flo_core.reports.ideal_export import export_tables
    from flo_core.reports.picture import write_picture
    from flo_core.reports.summary import leading_figure, summary_text
    from flo_core.search.optimizer import optimize
    from flo_core.studies.batch.run import read_batch, run_batch
    from flo_core.studies.batch.sheets import write_results
    from flo_core.studies.calibration.data import Calibration
    from flo_core.studies.calibration.picture import write_calibration_picture
    from flo_core.studies.calibration.run import calibrate
    from flo_core.studies.comparison.data import Comparison
    from flo_core.studies.comparison.export import write_comparison
    from flo_core.studies.comparison.run import Contender, compare, study_setting
    from flo_core.studies.comparison.scanners import study_scanners
    from flo_core.studies.libraries.from_logs import library_from_logs
    from flo_core.studies.libraries.own_patterns import library_from_patterns
    from flo_core.studies.libraries.simulation import simulate_library
    from flo_core.studies.libraries.today import today_against_best
    from flo_core.studies.one_log import explain_board, value_maps
    from flo_core.studies.planning.planning import make_plan
    from flo_core.support.errors import InputError
    from flo_core.support.monitor import Monitor
    from flo_core.synthetic import generate_log

__version__ = "0.3.0"

__all__ = [
    "Board",
    "Calibration",
    "Card",
    "Comparison",
    "Contender",
    "CsvStyle",
    "Grade",
    "HandPattern",
    "IcppLimits",
    "ImportOptions",
    "InputError",
    "InputWarning",
    "Knot",
    "KnotCluster",
    "KnotCount",
    "Library",
    "Line",
    "Log",
    "MapStore",
    "Money",
    "Monitor",
    "Order",
    "PatternText",
    "Placement",
    "Plan",
    "Product",
    "Result",
    "SawingErrors",
    "SearchSettings",
    "Section",
    "Setup",
    "TableChoices",
    "TallyRow",
    "Volumes",
    "YardLogs",
    "broken_limits",
    "build_library",
    "calibrate",
    "change_prices",
    "check_result",
    "compare",
    "example_files",
    "explain_board",
    "export_tables",
    "generate_log",
    "import_logs",
    "leading_figure",
    "library_from_logs",
    "library_from_patterns",
    "load_setup",
    "log_from_points",
    "make_plan",
    "merge_products",
    "optimize",
    "pattern_label",
    "read_batch",
    "read_library",
    "read_log",
    "read_orders",
    "read_plan",
    "read_prices",
    "read_products",
    "read_result",
    "read_setup",
    "read_tally",
    "read_yard",
    "regraded",
    "run_batch",
    "saw_settings",
    "simulate_library",
    "solve_icpp",
    "study_scanners",
    "study_setting",
    "summary_text",
    "switch_products",
    "today_against_best",
    "value_maps",
    "write_calibration_picture",
    "write_cards",
    "write_comparison",
    "write_gain_page",
    "write_library",
    "write_log",
    "write_patterns",
    "write_picture",
    "write_plan",
    "write_products",
    "write_result",
    "write_results",
    "write_setup",
]

_MODULES = {
    "grading.by_hand.hand_pattern": ("HandPattern",),
    "grading.by_hand.regrading": ("regraded",),
    "grading.checkers.checker": ("check_result",),
    "grading.checkers.ideal_checker": ("broken_limits",),
    "icpp.library": ("build_library",),
    "icpp.solve": ("solve_icpp",),
    "io.example": ("example_files",),
    "io.formats.library_file": ("read_library", "write_library"),
    "io.formats.log_file": ("read_log", "write_log"),
    "io.formats.plan_file": ("read_plan", "write_plan"),
    "io.formats.result_file": ("read_result", "write_result"),
    "io.formats.setup_file": ("read_setup", "write_setup"),
    "io.importers.options": ("ImportOptions",),
    "io.inputs": ("InputWarning", "import_logs", "load_setup", "log_from_points"),
    "io.tables.choices": ("TableChoices",),
    "io.tables.csv_style": ("CsvStyle",),
    "io.tables.pattern_table": ("write_patterns",),
    "io.tables.product_export": ("write_products",),
    "io.tables.product_merge": ("merge_products",),
    "io.tables.product_table": ("read_prices", "read_products"),
    "io.tables.tally": ("read_tally",),
    "io.tables.yard_and_orders": ("read_orders", "read_yard"),
    "maps.store": ("MapStore",),
    "model.grade": ("Grade",),
    "model.icpp_limits": ("IcppLimits",),
    "model.library": ("Library",),
    "model.line": ("Line", "SawingErrors"),
    "model.log": ("Knot", "Log"),
    "model.money": ("Money", "Volumes"),
    "model.notation": ("PatternText", "pattern_label", "saw_settings"),
    "model.pattern": ("Board", "Placement"),
    "model.library.tally": ("TallyRow",),
    "model.plan": ("Order", "Plan", "YardLogs"),
    "model.setup.price_list": ("change_prices", "switch_products"),
    "model.product": ("Product", "Section"),
    "model.result": ("Result",),
    "model.rules": ("KnotCluster", "KnotCount"),
    "model.setup": ("SearchSettings", "Setup"),
    "reports.cards": ("Card", "write_cards"),
    "reports.ideal_export": ("export_tables",),
    "reports.picture": ("write_picture",),
    "reports.summary": ("leading_figure", "summary_text"),
    "search.optimizer": ("optimize",),
    "studies.batch.run": ("read_batch", "run_batch"),
    "studies.batch.sheets": ("write_results",),
    "studies.calibration.data": ("Calibration",),
    "studies.calibration.picture": ("write_calibration_picture",),
    "studies.calibration.run": ("calibrate",),
    "studies.comparison.data": ("Comparison",),
    "studies.comparison.export": ("write_comparison",),
    "studies.comparison.scanners": ("study_scanners",),
    "studies.comparison.run": ("Contender", "compare", "study_setting"),
    "reports.gains.page": ("write_gain_page",),
    "studies.libraries.from_logs": ("library_from_logs",),
    "studies.libraries.own_patterns": ("library_from_patterns",),
    "studies.libraries.simulation": ("simulate_library",),
    "studies.libraries.today": ("today_against_best",),
    "studies.one_log": ("explain_board", "value_maps"),
    "studies.planning.planning": ("make_plan",),
    "support.errors": ("InputError",),
    "support.monitor": ("Monitor",),
    "synthetic": ("generate_log",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
