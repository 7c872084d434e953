"""A result in words, the same on the command line, in pictures and in the window."""

from flo_core.model.result import Result
from flo_core.support.wording import counted


def _proof_text(result: Result) -> str:
    """How sure it is that nothing is better."""
    if result.proven:
        return "proven best"
    if result.bound is None:
        return "no bound"
    return f"bound {result.bound:.3f}, gap {result.gap:.1%}"


def _value_text(result: Result) -> str:
    """The nominal value and, where the line's errors were drawn, the expected one."""
    if result.expected_value is None:
        return f"value {result.value:.3f}"
    expected = f"{result.expected_value:.3f} ± {result.expected_stderr or 0:.3f}"
    return f"expected value {expected}, nominal {result.value:.3f}"


def summary_text(result: Result) -> str:
    """One line: boards, value and proof."""
    if not result.boards:
        return "no boards, value 0"
    boards = counted(len(result.boards), "board")
    return f"{boards}, {_value_text(result)} ({_proof_text(result)})"
