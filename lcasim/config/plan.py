"""Expand a config's grids into pairings, refusing all bad input before any trial runs."""

import json
import os
import shlex
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

from lcasim.config.budgets import count_budgets, list_budgets, parse_budget
from lcasim.config.schema import MAX_PASSES, Config, ExperimentTable, as_list
from lcasim.config.toml_text import Place
from lcasim.model.adversary import Adversary
from lcasim.model.errors import did_you_mean
from lcasim.model.randomness import root_key
from lcasim.model.strategy import traits_of
from lcasim.model.trial import Simulator
from lcasim.plugins import fingerprints
from lcasim.plugins.finder import Finder, Setting
from lcasim.plugins.inputs import Inputs

MAX_ROWS = 100_000
DEFAULT_PASSES = 2


@dataclass(eq=False)
class Pairing:
    """One adversary setting against one strategy setting. With a budget, it is a row."""

    adversary: Setting
    strategy: Setting
    passes: int
    seed: int
    #: The pairing that this one is compared with.
    baseline: "Pairing | None" = None

    @property
    def label(self) -> str:
        return f"{self.strategy.label} against {self.adversary.label}"

    @property
    def is_built_in(self) -> bool:
        return self.adversary.is_built_in and self.strategy.is_built_in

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
    def identity(self) -> str:
        """What the config says of it. That stays the same when its code is edited."""
        return fingerprints.digest(self.root, self.passes, self.strategy.label)

    @cached_property
    def key(self) -> str:
        """All that a tally depends on, but for the budget and the files that trials read."""
        return self._key(self.adversary.fingerprint, self.strategy.fingerprint)

    def key_now(self) -> str:
        return self._key(
            self.adversary.fingerprint_after_trials, self.strategy.fingerprint_after_trials
        )

    def _key(self, *code: str) -> str:
        return fingerprints.digest(fingerprints.environment(), code, self.identity)

    @property
    def imported(self) -> Inputs:
        return self.adversary.imported | self.strategy.imported

    @property
    def inputs(self) -> Inputs:
        """The files that it is known to depend on before any trial."""
        found = self.imported
        for setting in (self.adversary, self.strategy):
            found |= setting.plugin.read | setting.read
        return found

    @property
    def named_files(self) -> Inputs:
        """Those that it has a path to, and may read in a way that cannot be seen."""
        return self.adversary.reach.files | self.strategy.reach.files

    def clear_caches(self) -> None:
        for function in (*self.adversary.reach.caches, *self.strategy.reach.caches):
            function.cache_clear()

    def check_command(self, budget: int) -> str:
        """The command that tests this pairing thoroughly."""
        names, words = [], []
        for prefix, setting in (("", self.adversary), ("strategy.", self.strategy)):
            plugin = setting.plugin
            name = plugin.name if plugin.is_named else f"FILE.py:{plugin.name}"
            if plugin.files and ".py:" in name:  # the command starts from the working folder
                name = f"{os.path.relpath(plugin.files[0].path)}:{name.rpartition(':')[2]}"
            names.append(name)
            for key, value in setting.shown_params.items():
                if isinstance(path := setting.params.get(key), os.PathLike):
                    value = os.path.relpath(path)
                words.append(
                    f"{prefix}{key}={value if isinstance(value, str) else json.dumps(value)}"
                )
        options = ["--adversary", names[0], *words, "--budget", str(budget)]
        return shlex.join(["lcasim", "check", names[1], *options])

    def simulator(self, budget: int) -> Simulator:
        return Simulator(self.adversary.made, self.strategy.made, budget, self.root, self.passes)

    def obstacle(self) -> str | None:
        """Why this pairing cannot run, if that is known in advance."""
        adversary: Adversary = self.adversary.made
        solves = traits_of(self.strategy.made).problems
        if solves and adversary.problem and adversary.problem not in solves:
            return f"the strategy is for {' or '.join(sorted(solves))}, not {adversary.problem}"
        return adversary.refuses(self.access)


@dataclass
class SettingPlan:
    """One adversary setting of an experiment, and what runs against it."""

    adversary: Setting
    budgets: list[int]  # empty in a threshold search
    max_budget: int | None
    pairings: list[Pairing] = field(default_factory=list)


@dataclass
class Experiment:
    table: ExperimentTable
    place: Place
    settings: list[SettingPlan]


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
        place = config.place.of_experiment(index)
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
    experiments = [_experiment(config.seed, finder, *outline) for outline in outlines]
    config.warnings.extend(finder.warnings)
    return experiments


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
    baseline = _baseline(table.baseline, strategies, place.then("baseline"))
    settings = []
    for grid in adversaries:
        passes = _passes(table, grid, finder, place)
        for adversary in _settings(grid, finder.adversary):
            setting = _setting(table, adversary, place)
            if passes and not adversary.made.whole:
                raise place.then("passes").error(
                    f"passes is for whole solutions, and {adversary.plugin.name} asks a few queries"
                )
            for strategy, count in product(strategies, passes or [DEFAULT_PASSES]):
                setting.pairings.append(Pairing(adversary, strategy, count, seed))
            bases = {one.passes: one for one in setting.pairings if one.strategy is baseline}
            for pairing in setting.pairings:
                pairing.baseline = (
                    None if pairing.strategy is baseline else bases.get(pairing.passes)
                )
            settings.append(setting)
    return Experiment(table, place, settings)


def _baseline(written: Any, strategies: list[Setting], place: Place) -> Setting | None:
    """By its name, as the object itself, or as a table with parameters enough to pick one."""
    if written is None:
        return None
    params = dict(written) if isinstance(written, Mapping) else {"name": written}
    name = params.pop("name", None)
    found = [
        s
        for s in strategies
        if (name is s.plugin.target or name in (s.plugin.name, s.label))
        and all(s.shown_params.get(key) == _literal(value) for key, value in params.items())
    ]
    found = [s for s in found if s.label == name and not params] or found
    if len({s.label for s in found}) > 1:
        choices = " or ".join(repr(s.label) for s in found[:4])
        raise place.error(f"baseline {name!r} fits several strategies. Write {choices}.")
    if not found:
        advice = did_you_mean(name, {s.label for s in strategies})
        raise place.error(f"baseline {written!r} is none of this experiment's strategies. {advice}")
    return found[0]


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


def _setting(table: ExperimentTable, adversary: Setting, place: Place) -> SettingPlan:
    n = int(adversary.made.n)
    with place.then("budgets").blamed():
        budgets = list_budgets(table.budgets or [], n)
    with place.then("max_budget").blamed():
        most = None if table.max_budget is None else parse_budget(table.max_budget, n)
    return SettingPlan(adversary, budgets, most)
