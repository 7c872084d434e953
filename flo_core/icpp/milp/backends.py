"""HiGHS and Gurobi behind one call. Each is imported only when it is used."""

import math
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from flo_core.icpp.milp.linear_model import LinearModel

_GUROBI_TOO_LARGE = 10010  # an error code
_HIGHS_FEASIBLE = 2  # a solution status


class SolverUnavailableError(RuntimeError):
    """Gurobi cannot take this model. The message says why."""


@dataclass
class Watch:
    """What a solve is given, and whom it tells.

    Attributes
    ----------
    on_solution
        Called with the variables' values at each solution found.
    on_bound
        Called often with the bound so far; returning True stops the solve.
    start
        Values of the integer variables of a known solution, by index.
    gap
        The relative gap at which a solution counts as optimal.
    """

    seconds: float
    on_solution: Callable[[Sequence[float]], None]
    on_bound: Callable[[float], bool]
    start: Mapping[int, float] = field(default_factory=dict)
    gap: float = 0.0
    error: BaseException | None = None

    def guarded(self, callback: Callable[[Any], Any], argument: Any) -> bool:
        """Whether to stop. Solvers swallow a callback's error, so it is kept."""
        try:
            return bool(self.error or callback(argument))
        except BaseException as error:
            self.error = error
            return True

    def raise_any_error(self) -> None:
        if self.error is not None:
            raise self.error


class SolverOutcome(NamedTuple):
    """The bound, which is -inf if there is no solution, and whether it was met."""

    bound: float
    is_finished: bool


class Relaxation(NamedTuple):
    """The optimum of a model without its integrality, and each constraint's price."""

    objective: float
    values: np.ndarray
    duals: np.ndarray


def _highs(model: LinearModel, is_relaxed: bool = False) -> Any:
    import highspy

    variables = model.variables
    constraints = model.constraints
    lp = highspy.HighsLp()
    lp.sense_ = highspy.ObjSense.kMaximize
    lp.num_col_, lp.num_row_ = len(variables), len(constraints)
    lp.col_cost_ = np.array(
        [model.objective.terms.get(i, 0.0) for i in range(len(variables))]
    )
    lp.col_names_ = [v.name for v in variables]
    lp.col_lower_ = [v.least for v in variables]
    lp.col_upper_ = [v.most for v in variables]
    if not is_relaxed:
        lp.integrality_ = [highspy.HighsVarType(v.is_integer) for v in variables]
    lp.row_names_ = [c.name for c in constraints]
    lp.row_lower_ = [c.least for c in constraints]
    lp.row_upper_ = [c.most for c in constraints]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = np.cumsum([0, *(len(c.terms) for c in constraints)]).tolist()
    lp.a_matrix_.index_ = [index for c in constraints for index in c.terms]
    lp.a_matrix_.value_ = [weight for c in constraints for weight in c.terms.values()]
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused the model")
    return highs


def relax(model: LinearModel) -> Relaxation:
    """Solve the linear relaxation, which must have an optimum, with HiGHS."""
    highs = _highs(model, is_relaxed=True)
    highs.run()
    if (status := highs.getModelStatus().name) != "kOptimal":
        raise RuntimeError(f"HiGHS ended a linear program with {status}")
    solution = highs.getSolution()
    values = np.array(solution.col_value)
    duals = np.array(solution.row_dual)
    return Relaxation(highs.getObjectiveValue(), values, duals)


def solve_highs(model: LinearModel, watch: Watch) -> SolverOutcome:
    """Solve with HiGHS."""
    highs = _highs(model)
    highs.setOptionValue("time_limit", float(watch.seconds))
    highs.setOptionValue("mip_rel_gap", watch.gap)
    if watch.start:
        indices = np.array(list(watch.start), np.int32)
        highs.setSolution(
            len(indices), indices, np.array([*watch.start.values()], float)
        )

    def on_solution(event: Any) -> None:
        watch.guarded(watch.on_solution, list(event.data_out.mip_solution))

    def on_interrupt(event: Any) -> None:
        if watch.guarded(watch.on_bound, event.data_out.mip_dual_bound):
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_interrupt)
    highs.run()
    watch.raise_any_error()
    info = highs.getInfo()
    status = highs.getModelStatus().name
    # Presolve may finish without a callback.
    if info.primal_solution_status == _HIGHS_FEASIBLE:
        watch.on_solution(highs.getSolution().col_value)
    if status == "kInfeasible":
        return SolverOutcome(-math.inf, True)
    has_bound = math.isfinite(info.mip_dual_bound) and info.mip_node_count > 0
    is_optimal = status == "kOptimal"
    return SolverOutcome(
        info.mip_dual_bound if has_bound or is_optimal else math.inf, is_optimal
    )


def _run_gurobi(
    gurobi: Any, solver: Any, model: LinearModel, watch: Watch
) -> SolverOutcome:
    grb = gurobi.GRB
    columns = [
        solver.addVar(v.least, v.most, vtype="I" if v.is_integer else "C", name=v.name)
        for v in model.variables
    ]

    def expression(terms: Mapping[int, float]) -> Any:
        return gurobi.LinExpr(list(terms.values()), [columns[i] for i in terms])

    for name, terms, least, most in model.constraints:
        if least == -math.inf:
            solver.addLConstr(expression(terms), "<", most, name)
        else:
            sense = "=" if least == most else ">"
            solver.addLConstr(expression(terms), sense, least, name)
    solver.setObjective(expression(model.objective.terms), grb.MAXIMIZE)
    solver.Params.TimeLimit = watch.seconds
    solver.Params.MIPGap = watch.gap
    for index, value in watch.start.items():
        columns[index].Start = value

    def callback(_: Any, where: int) -> None:
        bound = math.inf
        if where == grb.Callback.MIPSOL:
            watch.guarded(watch.on_solution, solver.cbGetSolution(columns))
        elif where == grb.Callback.MIP:
            bound = solver.cbGet(grb.Callback.MIP_OBJBND)
        if watch.guarded(watch.on_bound, bound):
            solver.terminate()

    solver.optimize(callback)
    watch.raise_any_error()
    if solver.Status in (grb.INFEASIBLE, grb.INF_OR_UNBD):
        return SolverOutcome(-math.inf, True)
    if solver.SolCount:
        watch.on_solution(solver.getAttr("X", columns))
    return SolverOutcome(
        getattr(solver, "ObjBound", math.inf), solver.Status == grb.OPTIMAL
    )


def solve_gurobi(model: LinearModel, watch: Watch) -> SolverOutcome:
    """Solve with Gurobi. Raises `SolverUnavailableError` where that cannot be done."""
    try:
        import gurobipy
    except ImportError:
        raise SolverUnavailableError("Gurobi is not installed") from None
    try:
        with gurobipy.Env(empty=True) as environment:
            environment.setParam("OutputFlag", 0)
            environment.start()
            with gurobipy.Model(env=environment) as solver:
                return _run_gurobi(gurobipy, solver, model, watch)
    except gurobipy.GurobiError as error:
        reason = f"Gurobi could not run ({error})"
        if error.errno == _GUROBI_TOO_LARGE:
            size = f"{len(model.variables):,} variables"
            size += f" and {len(model.constraints):,} constraints"
            reason = f"The model's {size} are too many for this Gurobi licence"
        raise SolverUnavailableError(reason) from None


def model_text(model: LinearModel, kind: Literal["lp", "mps"]) -> str:
    """A model in the LP or the MPS format."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model.{kind}"
        _highs(model).writeModel(str(path))
        return path.read_text()
