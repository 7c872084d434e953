"""A mixed integer linear program as plain data, for any solver to read."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple


class Expression:
    """A weighted sum of variables, by their indices. It has no constant term."""

    def __init__(self, terms: dict[int, float] | None = None) -> None:
        self.terms = terms or {}

    def __add__(self, other: "Expression") -> "Expression":
        return total([self, other])

    def __sub__(self, other: "Expression") -> "Expression":
        return total([self, -1 * other])

    def __rmul__(self, factor: float) -> "Expression":
        return Expression({i: factor * weight for i, weight in self.terms.items()})

    @property
    def index(self) -> int:
        """Of the variable, where the expression is a single one."""
        (index,) = self.terms
        return index


def total(expressions: Iterable[Expression]) -> Expression:
    terms: dict[int, float] = {}
    for expression in expressions:
        for index, weight in expression.terms.items():
            terms[index] = terms.get(index, 0.0) + weight
    return Expression({index: weight for index, weight in terms.items() if weight})


class Variable(NamedTuple):
    name: str
    least: float
    most: float
    is_integer: bool


class Constraint(NamedTuple):
    name: str
    terms: dict[int, float]
    least: float
    most: float


@dataclass
class LinearModel:
    """Variables, constraints, and an objective that is maximised."""

    variables: list[Variable] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)
    objective: Expression = field(default_factory=Expression)

    def variable(
        self, name: str, least: float = 0, most: float = math.inf, integer: bool = False
    ) -> Expression:
        self.variables.append(Variable(name, least, most, integer))
        return Expression({len(self.variables) - 1: 1.0})

    def _add(self, name: str, left: Expression, least: float, most: float) -> int:
        self.constraints.append(Constraint(name, left.terms, least, most))
        return len(self.constraints) - 1

    def at_most(self, name: str, left: Expression, limit: float = 0) -> int:
        """Add a constraint and give its index, as the next two do."""
        return self._add(name, left, -math.inf, limit)

    def at_least(self, name: str, left: Expression, limit: float = 0) -> int:
        return self._add(name, left, limit, math.inf)

    def equal(self, name: str, left: Expression, value: float = 0) -> int:
        return self._add(name, left, value, value)
