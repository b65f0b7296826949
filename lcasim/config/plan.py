"""Expand a config's grids into pairings, refusing all bad input before any trial runs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from lcasim.config.budgets import count_budgets, list_budgets, parse_budget
from lcasim.config.pairing import Pairing, require_honoured
from lcasim.config.schema import MAX_PASSES, Config, ExperimentTable, as_list
from lcasim.config.toml_text import Place
from lcasim.model.errors import did_you_mean
from lcasim.model.switches import Switches
from lcasim.plugins.finder import Finder
from lcasim.plugins.parameters import name_and_params
from lcasim.plugins.remembered import FactsMemory
from lcasim.plugins.setting import Setting

MAX_ROWS = 100_000
DEFAULT_PASSES = 2


@dataclass
class SettingPlan:
    """One adversary setting of an experiment, and what runs against it."""

    adversary: Setting
    #: Empty if the experiment gives none.
    budgets: list[int]
    max_budget: int | None
    pairings: list[Pairing]


@dataclass
class Experiment:
    table: ExperimentTable
    place: Place
    settings: list[SettingPlan]


def plan(config: Config, memory: FactsMemory | None = None) -> list[Experiment]:
    # Every experiment's size is checked first, since constructing an adversary may take long.
    outlines = []
    rows = 0
    for index, table in enumerate(config.experiments):
        outline = _Outline(table, config.place.of_experiment(index))
        rows += outline.count_rows()
        if rows > MAX_ROWS:
            raise outline.place.error(f"the grids make more rows than the limit, {MAX_ROWS:,}")
        outlines.append(outline)
    finder = Finder(config.folder, memory)
    experiments = [outline.expand(finder, config.seed) for outline in outlines]
    config.warnings.extend(finder.warnings)
    return experiments


@dataclass
class _Grid:
    """A strategy or an adversary as a config writes it, with a list of values for each key."""

    name: Any
    axes: dict[str, list[Any]]
    place: Place

    @classmethod
    def read(cls, entry: Any, place: Place) -> "_Grid":
        if isinstance(entry, Mapping) and "name" not in entry:
            raise place.error(f"a table needs the key 'name', and this has only {list(entry)}")
        name, params = name_and_params(entry)
        if isinstance(name, str):
            place = place.then(name)
        axes = {key: _axis(key, written, place.then(key)) for key, written in params.items()}
        return cls(name, axes, place)

    @property
    def size(self) -> int:
        return prod(map(len, self.axes.values()))

    def points(self) -> Iterator[dict[str, Any]]:
        for values in product(*self.axes.values()):
            yield dict(zip(self.axes, values, strict=True))

    def settings(self, make: Callable[[Any, dict[str, Any]], Setting]) -> list[Setting]:
        with self.place.blamed():
            return [make(self.name, params) for params in self.points()]


def _axis(key: str, written: Any, place: Place) -> list[Any]:
    values = []
    for value in as_list(written):
        if key == "problem" and isinstance(value, Mapping) and "name" in value:
            problem = _Grid.read(value, place)  # its own parameters may have grids
            if problem.size > MAX_ROWS:
                raise place.error(f"the grids make more rows than the limit, {MAX_ROWS:,}")
            values += [{"name": problem.name, **params} for params in problem.points()]
        else:
            values.append(_literal(value))
    if not values:
        raise place.error(f"{key} is an empty grid. For a list, write {{ value = [] }}.")
    return values


def _literal(value: Any) -> Any:
    """`{ value = x }` stands for x, even if x is a list."""
    if isinstance(value, Mapping) and set(value) == {"value"}:
        return value["value"]
    return value


class _Outline:
    """An experiment whose grids have been read, and whose code has not been loaded yet."""

    def __init__(self, table: ExperimentTable, place: Place) -> None:
        self.table = table
        self.place = place
        self._adversaries = [_Grid.read(one, place.then("adversary")) for one in table.adversary]
        self._strategies = [_Grid.read(one, place.then("strategies")) for one in table.strategies]

    def count_rows(self) -> int:
        table = self.table
        with self.place.then("budgets").blamed():
            budgets = count_budgets(table.budgets) if table.budgets else 1
        adversaries = sum(grid.size for grid in self._adversaries)
        strategies = sum(grid.size for grid in self._strategies)
        other_grids = (table.passes, table.far_probes, table.independence)
        return adversaries * strategies * budgets * prod(len(grid) for grid in other_grids if grid)

    def expand(self, finder: Finder, seed: int) -> Experiment:
        strategies = [one for grid in self._strategies for one in grid.settings(finder.strategy)]
        baseline = self._baseline(strategies)
        settings = []
        for grid in self._adversaries:
            passes = self._passes(grid, finder)
            for adversary in grid.settings(finder.adversary):
                pairings = self._pairings(adversary, strategies, passes, seed)
                _link_to_baseline(pairings, baseline)
                settings.append(self._setting_plan(adversary, pairings))
        return Experiment(self.table, self.place, settings)

    def _pairings(
        self, adversary: Setting, strategies: list[Setting], passes: list[int] | None, seed: int
    ) -> list[Pairing]:
        if passes and not adversary.made.whole:
            raise self.place.then("passes").error(
                f"passes is for whole solutions, and {adversary.plugin.name} asks a few queries"
            )
        far_probes: list[Any] = self.table.far_probes or [None]
        independence: list[Any] = self.table.independence or [None]
        with self.place.then("far_probes").blamed():
            for allowed in far_probes:
                require_honoured(Switches(far_probes=allowed), adversary)
        switches = [Switches(*values) for values in product(far_probes, independence)]
        return [
            Pairing(adversary, strategy, count, seed, switched)
            for strategy, count, switched in product(
                strategies, passes or [DEFAULT_PASSES], switches
            )
        ]

    def _setting_plan(self, adversary: Setting, pairings: list[Pairing]) -> SettingPlan:
        n = int(adversary.made.n)
        with self.place.then("budgets").blamed():
            budgets = list_budgets(self.table.budgets or [], n)
        max_budget = None
        if self.table.max_budget is not None:
            with self.place.then("max_budget").blamed():
                max_budget = parse_budget(self.table.max_budget, n)
        return SettingPlan(adversary, budgets, max_budget, pairings)

    def _passes(self, grid: _Grid, finder: Finder) -> list[int] | None:
        """`passes` belongs to the experiment, but may also stand beside the adversary's name."""
        with grid.place.blamed():
            own_parameters = finder.find("adversary", grid.name).parameters.named
        if "passes" not in grid.axes or "passes" in own_parameters:
            return self.table.passes
        passes = grid.axes.pop("passes")
        place = self.place.then("passes")
        if self.table.passes:
            raise place.error("passes is given twice")
        if not all(type(count) is int and 1 <= count <= MAX_PASSES for count in passes):
            raise place.error(f"passes must be from 1 to {MAX_PASSES:,}, not {passes}")
        return passes

    def _baseline(self, strategies: list[Setting]) -> Setting | None:
        """By its name, as the object itself, or as a table with parameters enough to pick one."""
        written = self.table.baseline
        if written is None:
            return None
        name, params = name_and_params(written)

        def fits(strategy: Setting) -> bool:
            plugin = strategy.plugin
            if name is not plugin.target and name not in (plugin.name, strategy.label):
                return False
            shown = strategy.shown_params
            return all(shown.get(key) == _literal(value) for key, value in params.items())

        found = list(filter(fits, strategies))
        if not params:  # a bare name means the strategy with no parameters, if there is one
            found = [strategy for strategy in found if strategy.label == name] or found
        place = self.place.then("baseline")
        if len({strategy.label for strategy in found}) > 1:
            choices = " or ".join(repr(strategy.label) for strategy in found[:4])
            raise place.error(f"baseline {name!r} fits several strategies. Write {choices}.")
        if not found:
            advice = did_you_mean(name, {strategy.label for strategy in strategies})
            raise place.error(
                f"baseline {written!r} is none of this experiment's strategies. {advice}"
            )
        return found[0]


def _link_to_baseline(pairings: list[Pairing], baseline: Setting | None) -> None:
    """Each is compared with the baseline under the same passes and switches."""
    baselines = {(one.passes, one.switches): one for one in pairings if one.strategy is baseline}
    for pairing in pairings:
        if pairing.strategy is not baseline:
            pairing.baseline = baselines.get((pairing.passes, pairing.switches))
