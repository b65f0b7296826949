"""The record of a run: all that its tables, figures and page are drawn from.

It is stored as JSON, so these fields are part of the stored format: a new one needs a default.
"""

import json
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import BaseModel, Field, PlainSerializer, PlainValidator

from lcasim.model.tally import Tally

_StoredTally = Annotated[
    Tally,
    PlainValidator(lambda value: value if isinstance(value, Tally) else Tally.from_json(value)),
    PlainSerializer(Tally.to_json),
]


def label(name: str, params: Mapping[str, Any]) -> str:
    """A name with its parameters, as people read it."""
    shown = ", ".join(f"{key}={_readable(value)}" for key, value in params.items())
    return f"{name} ({shown})" if shown else name


def _readable(value: Any) -> str:
    if type(value) is int and value >= 10_000 and str(value).rstrip("0") == "1":
        return f"1e{len(str(value)) - 1}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


class Point(BaseModel):
    """One row's measurement."""

    budget: int
    tally: _StoredTally
    ci_low: float
    ci_high: float
    ci_method: str
    floor: float | None

    @property
    def error_rate(self) -> float:
        return self.tally.errors / self.tally.trials


class Threshold(BaseModel):
    """The least budget that reaches the target. None means that none up to `searched_to` did."""

    budget: int | None
    low: int
    high: int | None
    confidence: float  # with which the intervals of its curve hold together
    searched_to: int
    exponent: float | None = None
    exponent_low: float | None = None
    exponent_high: float | None = None


class Series(BaseModel):
    """One strategy setting against one adversary setting."""

    strategy: str
    params: dict[str, Any]
    access: list[str]
    passes: int | None  # for whole solutions
    passes_vary: bool
    bound_by_floor: bool
    key: str
    points: list[Point] = Field(default_factory=list)
    threshold: Threshold | None = None

    @property
    def label(self) -> str:
        passes = {"passes": self.passes} if self.passes_vary else {}
        return label(self.strategy, self.params | passes)


class Panel(BaseModel):
    """One adversary setting of an experiment."""

    adversary: str
    params: dict[str, Any]
    n: int
    whole: bool
    note: str
    #: The error that counts as success, and the least budget at which the floor allows it.
    target: float
    floor_budget: int | None
    floor_curve: list[tuple[int, float]]
    series: list[Series]

    @property
    def label(self) -> str:
        return label(self.adversary, self.params)

    @property
    def params_but_n(self) -> dict[str, Any]:
        return {key: value for key, value in self.params.items() if key != "n"}


class ExperimentRecord(BaseModel):
    name: str
    title: str
    budget_axis: str
    target_error: float | None  # for a threshold search
    panels: list[Panel]

    def curves(self) -> list[list[tuple[Panel, Series]]]:
        """The series grouped so that only n differs within a group."""
        groups: dict[str, list[tuple[Panel, Series]]] = {}
        for panel in self.panels:
            for series in panel.series:
                key = json.dumps([panel.adversary, panel.params_but_n, series.label])
                groups.setdefault(key, []).append((panel, series))
        return list(groups.values())


class ClaimRecord(BaseModel):
    """The verdict on one claim of the paper."""

    name: str
    statement: str
    evidence: list[str]
    basis: str
    verdict: str
    expected: str


class Record(BaseModel):
    title: str
    seed: int
    versions: dict[str, str]
    #: The config as it was written, and what is needed to read it again.
    config_text: str
    config_origin: str
    config_folder: str
    config_json: str | None = None  # for a dict that holds only names and numbers
    trials_override: int | None = None
    complete: bool = True
    experiments: list[ExperimentRecord] = Field(default_factory=list)
    #: Something may be wrong with a number.
    warnings: list[str] = Field(default_factory=list)
    #: Something was skipped or adjusted.
    notices: list[str] = Field(default_factory=list)
    claims: list[ClaimRecord] = Field(default_factory=list)
    #: Where a user's code raised: experiment, panel and series by position, then budget and trial.
    failure: tuple[int, int, int, int, int] | None = None

    def rows(self) -> Iterator[tuple[ExperimentRecord, Panel, Series, Point]]:
        """In the order of results.csv."""
        for experiment in self.experiments:
            for panel in experiment.panels:
                for series in panel.series:
                    for point in series.points:
                        yield experiment, panel, series, point
