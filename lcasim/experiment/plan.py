"""Expand a config's grids into pairings, refusing all bad input before any trial runs."""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

from lcasim.experiment import fingerprints
from lcasim.experiment.budgets import count_budgets, list_budgets, parse_budget
from lcasim.experiment.config import MAX_PASSES, Config, ExperimentTable, as_list
from lcasim.experiment.plugins import Finder, Setting
from lcasim.experiment.toml_text import Place
from lcasim.model.adversary import Adversary
from lcasim.model.randomness import root_key
from lcasim.model.strategy import traits_of
from lcasim.model.trial import Contest

MAX_ROWS = 100_000
DEFAULT_PASSES = 2


@dataclass(eq=False)
class Pairing:
    """One adversary setting against one strategy setting. With a budget, it is a row."""

    adversary: Setting
    strategy: Setting
    passes: int
    seed: int

    @property
    def access(self) -> frozenset[str]:
        return traits_of(self.strategy.made).access

    @cached_property
    def root(self) -> bytes:
        """The key of the trials. Writing out a default parameter does not change it."""
        setting = self.adversary
        is_default = setting.plugin.parameters.is_default
        params = {k: v for k, v in setting.shown_params.items() if not is_default(k, v)}
        return root_key(self.seed, json.dumps([setting.plugin.name, params], sort_keys=True))

    @cached_property
    def key(self) -> str:
        """Everything but the budget on which a tally depends."""
        code = (fingerprints.environment(), self.adversary.fingerprint, self.strategy.fingerprint)
        return fingerprints.digest(code, self.root, self.passes)

    def contest(self, budget: int) -> Contest:
        return Contest(self.adversary.made, self.strategy.made, budget, self.root, self.passes)

    def obstacle(self) -> str | None:
        """Why this pairing cannot run, if that is known in advance."""
        adversary: Adversary = self.adversary.made
        solves = traits_of(self.strategy.made).problems
        if solves and adversary.problem and adversary.problem not in solves:
            return f"the strategy is for {' or '.join(sorted(solves))}, not {adversary.problem}"
        return adversary.refuses(self.access)


@dataclass
class Arena:
    """One adversary setting of an experiment, and what runs against it."""

    adversary: Setting
    budgets: list[int]  # empty in a threshold search
    max_budget: int | None
    pairings: list[Pairing] = field(default_factory=list)


@dataclass
class Experiment:
    table: ExperimentTable
    arenas: list[Arena]


@dataclass
class _Grid:
    name: Any
    axes: dict[str, list[Any]]
    place: Place

    def __len__(self) -> int:
        return min(prod(map(len, self.axes.values())), MAX_ROWS + 1)

    def points(self) -> Iterator[dict[str, Any]]:
        return (dict(zip(self.axes, v, strict=True)) for v in product(*self.axes.values()))


def plan(config: Config) -> list[Experiment]:
    outlines, rows = [], 0
    for index, table in enumerate(config.experiments):
        place = Place(config.place.origin, config.place.text, index)
        adversaries = [_grid(entry, place.then("adversary")) for entry in table.adversary]
        strategies = [_grid(entry, place.then("strategies")) for entry in table.strategies]
        with place.then("budgets").blamed():
            budgets = count_budgets(table.budgets) if table.budgets else 1
        pairings = sum(map(len, adversaries)) * sum(map(len, strategies))
        rows += pairings * budgets * len(table.passes or [DEFAULT_PASSES])
        if rows > MAX_ROWS:
            raise place.error(f"the grids make more rows than the limit, {MAX_ROWS:,}")
        outlines.append((table, place, adversaries, strategies))
    finder = Finder(config.folder)
    return [_experiment(config.seed, finder, *outline) for outline in outlines]


def _grid(entry: Any, place: Place) -> _Grid:
    if not isinstance(entry, Mapping):
        return _Grid(entry, {}, place.then(entry) if isinstance(entry, str) else place)
    if "name" not in entry:
        raise place.error(f"a table needs the key 'name', and this has only {list(entry)}")
    place = place.then(entry["name"]) if isinstance(entry["name"], str) else place
    axes = {}
    for key, written in entry.items():
        if key != "name":
            axes[key] = [_literal(value) for value in as_list(written)]
            if not axes[key]:
                raise place.then(key).error(
                    f"{key} is an empty grid. For a list, write {{ value = [] }}."
                )
    return _Grid(entry["name"], axes, place)


def _literal(value: Any) -> Any:
    return value["value"] if isinstance(value, Mapping) and set(value) == {"value"} else value


def _settings(grid: _Grid, make: Callable[[Any, dict[str, Any]], Setting]) -> list[Setting]:
    with grid.place.blamed():
        return [make(grid.name, params) for params in grid.points()]


def _experiment(
    seed: int,
    finder: Finder,
    table: ExperimentTable,
    place: Place,
    adversaries: list[_Grid],
    strategy_grids: list[_Grid],
) -> Experiment:
    strategies = [s for grid in strategy_grids for s in _settings(grid, finder.strategy)]
    arenas = []
    for grid in adversaries:
        passes = _passes(table, grid, finder, place)
        for adversary in _settings(grid, finder.adversary):
            arena = _arena(table, adversary, place)
            if passes and not adversary.made.whole:
                raise place.then("passes").error(
                    f"passes is for whole solutions, and {adversary.plugin.name} asks a few queries"
                )
            for strategy, count in product(strategies, passes or [DEFAULT_PASSES]):
                arena.pairings.append(Pairing(adversary, strategy, count, seed))
            arenas.append(arena)
    return Experiment(table, arenas)


def _passes(table: ExperimentTable, grid: _Grid, finder: Finder, place: Place) -> list[int] | None:
    """`passes` belongs to the experiment, but may also be written beside the adversary's name."""
    with grid.place.blamed():
        own_parameters = finder.find("adversary", grid.name).parameters.named
    if "passes" not in grid.axes or "passes" in own_parameters:
        return table.passes
    passes = grid.axes.pop("passes")
    if table.passes:
        raise place.then("passes").error("passes is given twice")
    if not all(type(count) is int and 1 <= count <= MAX_PASSES for count in passes):
        raise place.then("passes").error(f"passes must be from 1 to {MAX_PASSES:,}, not {passes}")
    return passes


def _arena(table: ExperimentTable, adversary: Setting, place: Place) -> Arena:
    n = int(adversary.made.n)
    with place.then("budgets").blamed():
        budgets = list_budgets(table.budgets or [], n)
    with place.then("max_budget").blamed():
        most = None if table.max_budget is None else parse_budget(table.max_budget, n)
    return Arena(adversary, budgets, most)
