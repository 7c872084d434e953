"""Many seed searches on one log's maps, for the benchmarks of the thesis' methods."""

from dataclasses import replace

from flo_core import Monitor, Result, generate_log
from flo_core.maps.factory import make_maps
from flo_core.search.compiling import prepare_kernels
from flo_core.search.exact.all_views import search_exact
from flo_core.search.fixed import search_fixed
from flo_core.search.parts.main_cuts import MainCuts
from flo_core.search.referee import Referee
from flo_core.search.seeds.black_box import BlackBox
from flo_core.search.seeds.completion import SeedCompleter
from flo_core.search.seeds.selection import Tuning, select_seeds
from flo_core.search.seeds.space import SeedSpace
from flo_core.search.stop import Stop
from flo_core.search.task import Task
from flo_core.support.processes.workers import available_cores


def spread_logs(first_seed, count):
    """Synthetic logs with small ends from 220 to 400 mm."""
    for k in range(count):
        yield generate_log(first_seed + k, round(220 + 180 * k / max(1, count - 1)))


class KeptMaps:
    """A valuation whose maps are computed once, so that runs time the search alone."""

    def __init__(self, maps):
        self._maps, self._views = maps, {}

    def __getattr__(self, name):
        return getattr(self._maps, name)

    def at(self, view):
        if view not in self._views:
            self._views[view] = self._maps.at(view)
        return self._views[view]


class SeedRuns:
    """Runs on the expected-value maps of one log, after finding their `optimum`."""

    def __init__(self, log, setup, threads=None):
        prepare_kernels(Monitor())
        maps = KeptMaps(make_maps(log, setup, "stochastic"))
        self._task = Task(log, setup, maps, threads=threads or available_cores())
        self.optimum = self.whole(search_exact).objective

    def whole(self, search=search_fixed):
        """The result of the exact or the fixed method, on one core after the first."""
        referee = Referee(self._task, Result(), Monitor())
        search(self._task, referee)
        self._task = replace(self._task, threads=1)
        return referee.best

    def seeds(
        self, method, seconds=None, evaluations=None, tuning=None, seed=0, **search
    ):
        """The result of a seed search, on one core. `search` changes the setup's."""
        setup = self._task.setup
        setup = replace(setup, search=replace(setup.search, **search))
        task = replace(self._task, setup=setup)
        main = MainCuts(setup, task.maps.lattice)
        space = SeedSpace(task, main)
        completer = SeedCompleter(task, main, space)
        completer.prepare(lambda _: None, lambda: False)
        stop = Stop(Monitor(), seconds)
        referee = Referee(task, Result(objective=0.0), Monitor(), stop)
        box = BlackBox(space, completer, referee, evaluations)
        select_seeds(box, method, setup.line, seed, tuning or Tuning())
        return replace(referee.best, evaluations=box.evaluations)
