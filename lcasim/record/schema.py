"""The record of a sweep: all that its tables, figures and page are drawn from.

It is stored as JSON, so these fields are part of the stored format: a new one needs a default.
"""

import json
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BaseModel, Field, PlainSerializer, PlainValidator

from lcasim.model.switches import Switches
from lcasim.model.tally import Tally
from lcasim.plugins.parameters import label
from lcasim.record import migration


def _as_tally(value: Any) -> Tally:
    return value if isinstance(value, Tally) else Tally.from_json(value)


_StoredTally = Annotated[Tally, PlainValidator(_as_tally), PlainSerializer(Tally.to_json)]


class Comparison(BaseModel):
    """A row against the baseline's at the same budget. These are columns of comparisons.csv."""

    baseline: str
    trials: int
    only_strategy: int
    only_baseline: int
    difference: float
    diff_low: float
    diff_high: float
    verdict: str


class Point(BaseModel):
    """One row's measurement."""

    budget: int
    tally: _StoredTally
    ci_low: float
    ci_high: float
    ci_method: str
    #: How many chances to stop the row had.
    looks: int = 1
    #: The adversary's lower bound on the error at this budget.
    floor: float | None
    comparison: Comparison | None = None
    #: Why this row cannot be trusted.
    faults: list[str] = Field(default_factory=list)
    #: The row was meant to measure cost, but a run reached `max_budget` and was cut off there.
    costs_are_lower_bounds: bool = False

    @property
    def is_sampled(self) -> bool:
        return self.tally.error_exact is None

    @property
    def error_rate(self) -> float:
        if self.tally.error_exact is not None:
            return float(self.tally.error_exact)
        return self.tally.errors / self.tally.trials


class Threshold(BaseModel):
    """The least budget that reaches the target. None means that none up to `searched_to` did."""

    budget: int | None
    low: int
    high: int | None
    #: With which the intervals of its curve hold together.
    confidence: float
    searched_to: int
    exponent: float | None = None
    exponent_low: float | None = None
    exponent_high: float | None = None


class Series(BaseModel):
    """One strategy setting against one adversary setting."""

    strategy: str
    params: dict[str, Any]
    #: The defaults of the parameters that it leaves out, and that another entry of the config sets.
    defaults: dict[str, Any] = Field(default_factory=dict)
    access: list[str]
    #: For whole solutions.
    passes: int | None
    passes_vary: bool
    #: The switches of the model, where the experiment gives them.
    far_probes: bool | None = None
    independence: int | None = None
    #: Whether the adversary's lower bound holds for a strategy with this access.
    bound_by_floor: bool
    #: Of its blocks in the store.
    key: str
    points: list[Point] = Field(default_factory=list)
    threshold: Threshold | None = None
    #: Keyed by the order in which to show them. They are stored with the sweep's other notices.
    notices: dict[int, str] = Field(default_factory=dict, exclude=True)

    @property
    def has_faults(self) -> bool:
        return any(point.faults for point in self.points)

    @property
    def labelled_params(self) -> dict[str, Any]:
        """All that tells it apart from another series of the same strategy."""
        passes = {"passes": self.passes} if self.passes_vary else {}
        switches = Switches(self.far_probes, self.independence).given()
        return self.params | passes | switches

    @property
    def label(self) -> str:
        return label(self.strategy, self.labelled_params)


class SettingRecord(BaseModel):
    """One adversary setting of an experiment."""

    adversary: str
    params: dict[str, Any]
    #: As for a series.
    defaults: dict[str, Any] = Field(default_factory=dict)
    n: int
    whole: bool
    minimize: bool = False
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
    def points(self) -> list[Point]:
        return [point for series in self.series for point in series.points]

    @property
    def measured_series(self) -> list[Series]:
        return [series for series in self.series if series.points]

    @property
    def params_but_n(self) -> dict[str, Any]:
        return {key: value for key, value in self.params.items() if key != "n"}


class ExperimentRecord(BaseModel):
    name: str
    title: str
    budget_axis: str
    evaluator: str
    baseline: bool = False
    #: The parameter on the x-axis, if the config chose one.
    against: str | None = None
    settings: list[SettingRecord]

    def pairings(self) -> list[tuple[SettingRecord, Series]]:
        return [(setting, series) for setting in self.settings for series in setting.series]

    def rows(self) -> Iterator[tuple[SettingRecord, Series, Point]]:
        for setting, series in self.pairings():
            for point in series.points:
                yield setting, series, point

    def curves(self) -> list[list[tuple[SettingRecord, Series]]]:
        """The series grouped so that only n differs within a group."""
        groups: dict[str, list[tuple[SettingRecord, Series]]] = {}
        for setting, series in self.pairings():
            key = json.dumps([setting.adversary, setting.params_but_n, series.label])
            groups.setdefault(key, []).append((setting, series))
        return list(groups.values())


class ClaimRecord(BaseModel):
    """The verdict on one claim of the paper."""

    name: str
    statement: str
    evidence: list[str]
    basis: str
    verdict: str
    expected: str


class SweepRecord(BaseModel):
    title: str
    seed: int
    versions: dict[str, str]
    #: The config as it was written, and what is needed to read it again.
    config_text: str
    config_origin: str
    config_folder: str
    #: For a config that was given as a dict, unless that holds Python objects.
    config_json: str | None = None
    trials_override: int | None = None
    complete: bool = True
    experiments: list[ExperimentRecord] = Field(default_factory=list)
    #: Something may be wrong with a number.
    warnings: list[str] = Field(default_factory=list)
    #: Something was skipped or adjusted.
    notices: list[str] = Field(default_factory=list)
    claims: list[ClaimRecord] = Field(default_factory=list)
    #: Where a user's code raised: experiment, setting and series by place, then budget and trial.
    failure: tuple[int, int, int, int, int] | None = None
    failure_is_exact: bool = False

    def rows(self) -> Iterator[tuple[ExperimentRecord, SettingRecord, Series, Point]]:
        """In the order of results.csv."""
        return ((experiment, *row) for experiment in self.experiments for row in experiment.rows())

    # Python's own JSON keeps a path that is not UTF-8, which pydantic's refuses.

    def to_json(self) -> str:
        return json.dumps(self.model_dump())

    @classmethod
    def from_json(cls, text: str) -> "SweepRecord":
        return cls.model_validate(migration.record(json.loads(text)))
