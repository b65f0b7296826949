"""Choose the parameter for an x-axis, and arrange an experiment's rows along it.

A parameter has a grid if two of the experiment's pairings differ in its numeric value and in
nothing else. It makes no difference whether the config wrote one list or several entries.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from lcasim.config.words import STRATEGY_PREFIX
from lcasim.model.errors import InputError
from lcasim.model.wording import count, listed
from lcasim.plugins.parameters import label
from lcasim.plugins.setting import PROBLEM_PREFIX
from lcasim.record.schema import ExperimentRecord, Point, Series, SettingRecord


@dataclass(frozen=True)
class GridParameter:
    #: The adversary has its problem's parameters too, and a strategy has the switches of the model.
    owner: Literal["adversary", "strategy"]
    key: str

    def value_in(self, setting: SettingRecord, series: Series) -> float | None:
        """None if the pairing has no such parameter, or its value is no number."""
        if self == SIZE:
            return setting.n
        if self.owner == "adversary":
            value = (setting.defaults | setting.params).get(self.key)
        else:
            value = (series.defaults | series.labelled_params).get(self.key)
        return value if type(value) in (int, float) else None

    def at(self, value: float) -> str:
        return f"{self.key} = {value_text(value)}"


SIZE = GridParameter("adversary", "n")


def value_text(value: float | None) -> str:
    """A parameter's value, with all its digits."""
    if isinstance(value, float):
        return f"{value:.12g}"
    return count(value)


@dataclass
class Entry:
    """One pairing, at its place on the x-axis, with the row that stands for it."""

    x: float | None
    setting: SettingRecord
    series: Series
    point: Point


@dataclass
class Trend:
    """One strategy along the x-axis. If it lacks the parameter, its entries have no x."""

    label: str
    #: In rising order of x.
    entries: list[Entry]

    @property
    def has_parameter(self) -> bool:
        return self.entries[0].x is not None


@dataclass
class Panel:
    """The pairings whose adversaries differ at most in the parameter on the x-axis."""

    heading: str
    #: The adversary's name, and its other parameters.
    params: dict[str, Any]
    trends: list[Trend]

    @property
    def entries(self) -> list[Entry]:
        return [entry for trend in self.trends for entry in trend.entries]

    @property
    def points(self) -> list[Point]:
        return [entry.point for entry in self.entries]

    @property
    def setting(self) -> SettingRecord:
        """The first setting, for what all of them have in common."""
        return self.trends[0].entries[0].setting


def arrange(
    rows: Iterable[tuple[SettingRecord, Series, Point]], parameter: GridParameter | None
) -> list[Panel]:
    """With no parameter, each adversary setting is a panel."""
    panels: dict[str, Panel] = {}
    trends: dict[tuple[str, str], Trend] = {}
    for setting, series, point in rows:
        place = _Placement(setting, series, parameter)
        if place.panel_key not in panels:
            panels[place.panel_key] = Panel(
                heading=label(setting.adversary, place.adversary_params),
                params={"adversary": setting.adversary} | place.adversary_params,
                trends=[],
            )
        if place.trend_key not in trends:
            trends[place.trend_key] = Trend(label(series.strategy, place.strategy_params), [])
            panels[place.panel_key].trends.append(trends[place.trend_key])
        trends[place.trend_key].entries.append(Entry(place.x, setting, series, point))
    for trend in trends.values():
        trend.entries.sort(key=lambda entry: entry.x or 0)
    return list(panels.values())


class _Placement:
    """Where a pairing belongs: its x, and the other parameters, which name its panel and trend."""

    def __init__(
        self, setting: SettingRecord, series: Series, parameter: GridParameter | None
    ) -> None:
        self.x = parameter.value_in(setting, series) if parameter else None
        adversary_key = strategy_key = None
        if parameter and self.x is not None:
            if parameter.owner == "adversary":
                adversary_key = parameter.key
            else:
                strategy_key = parameter.key
        self.adversary_params = _without(setting.params, adversary_key)
        self.strategy_params = _without(series.labelled_params, strategy_key)

        # A default that is written out in one entry and left out of another is the same value.
        adversary = _without(setting.defaults | setting.params, adversary_key)
        strategy = _without(series.defaults | series.labelled_params, strategy_key)
        self.panel_key = json.dumps([setting.adversary, adversary], sort_keys=True)
        self.trend_key = self.panel_key, json.dumps([series.strategy, strategy], sort_keys=True)


def _without(params: dict[str, Any], left_out: str | None) -> dict[str, Any]:
    return {key: value for key, value in params.items() if key != left_out}


def grid_size(experiment: ExperimentRecord, parameter: GridParameter) -> int:
    """The most values that the parameter takes while all else stays the same."""
    values_by_trend: dict[tuple[str, str], set[float]] = {}
    for setting, series in experiment.pairings():
        place = _Placement(setting, series, parameter)
        if place.x is not None:
            values_by_trend.setdefault(place.trend_key, set()).add(place.x)
    return max(map(len, values_by_trend.values()), default=0)


def _grids(experiment: ExperimentRecord) -> dict[GridParameter, int]:
    """The parameters that have a grid, each with its size. The adversary's come first."""
    pairings = experiment.pairings()
    candidates = [SIZE]
    candidates += [GridParameter("adversary", key) for one, _ in pairings for key in one.params]
    for _, series in pairings:
        candidates += [GridParameter("strategy", key) for key in series.labelled_params]
    sizes = {one: grid_size(experiment, one) for one in dict.fromkeys(candidates)}
    return {parameter: size for parameter, size in sizes.items() if size > 1}


def parameter_of(experiment: ExperimentRecord, *, prefer_n: bool = False) -> GridParameter | None:
    """The parameter that `against` names, or else the default. None if nothing has a grid.

    The default is the adversary's longest grid, or n on a tie, or else the strategies' longest.
    """
    grids = _grids(experiment)
    if experiment.against is not None:
        return _named(experiment.against, list(grids))
    if prefer_n and SIZE in grids:
        return SIZE
    # The values of a seed are mere names, so a curve through them would mean nothing.
    ordered = [parameter for parameter in grids if not parameter.key.endswith("seed")]
    of_adversary = [parameter for parameter in ordered if parameter.owner == "adversary"]
    return max(of_adversary or ordered, key=grids.__getitem__, default=None)


def _named(name: str, grids: list[GridParameter]) -> GridParameter:
    """A bare name means the adversary's parameter, if that has a grid."""
    meanings = (
        GridParameter("adversary", name),
        GridParameter("adversary", PROBLEM_PREFIX + name),
        GridParameter("strategy", name.removeprefix(STRATEGY_PREFIX)),
    )
    for parameter in meanings:
        if parameter in grids:
            return parameter
    advice = "No parameter has one here. Give a list of numbers, such as n = [100, 1000]."
    if grids:
        advice = f"Choose {listed([repr(_name_in_config(one, grids)) for one in grids], 'or')}."
    raise InputError(f"against is {name!r}, which is no parameter with a grid of numbers. {advice}")


def _name_in_config(parameter: GridParameter, grids: list[GridParameter]) -> str:
    if parameter.owner == "strategy" and GridParameter("adversary", parameter.key) in grids:
        return STRATEGY_PREFIX + parameter.key
    return parameter.key
