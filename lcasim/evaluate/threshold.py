"""`target_error`: the least budget that reaches an error, and how it grows with n."""

from collections.abc import Generator, Iterator
from itertools import combinations
from math import log

from lcasim.config.pairing import Pairing
from lcasim.config.schema import ExperimentTable
from lcasim.config.toml_text import Place
from lcasim.evaluate.evaluator import Evaluator, Subject
from lcasim.model.errors import CannotRun
from lcasim.model.limits import MAX_BUDGET
from lcasim.model.tally import Tally
from lcasim.model.wording import count
from lcasim.plugins.parameters import label
from lcasim.record import rows
from lcasim.record.charts import legend_entry
from lcasim.record.findings import budget_text
from lcasim.record.schema import Point, Series, SettingRecord, Threshold
from lcasim.record.tables import agreement_note
from lcasim.record.views import Axis, Chart, Curve, Finding, Mark, Sheet, Table
from lcasim.statistics.intervals import interval
from lcasim.statistics.looks import Look, sizes_below
from lcasim.statistics.search import RUNG_SHARE, Reading, Search, Unread, exponent
from lcasim.sweep.scheduler import Task, TrialRequest

_MOST_SAMPLES = 10**15
_FALSE_RISE = 1e-4
_NOT_FOUND = (
    "raise max_budget to look further. The search doubles the budget, so it can miss a narrower "
    "dip; to see the whole curve, give `budgets`."
)
_COLUMNS = (
    *rows.PAIRING_COLUMNS,
    *("passes", "target_error", "budget", "budget_low", "budget_high", "searched_to"),
    *("confidence", "exponent", "exponent_low", "exponent_high"),
    *rows.SWITCH_COLUMNS,
)
#: The searches of one strategy against settings that differ only in n.
_Growth = list[tuple[SettingRecord, Series, Threshold]]


def _looks(trials: int) -> list[Look]:
    """Early looks settle the budgets far from a threshold. The last keeps most of the risk."""
    early = sizes_below(trials, first=16, growth=4)
    return [*(Look(size, 0.2 / len(early)) for size in early), Look(trials, 0.8 if early else 1)]


class ThresholdSearch(Evaluator):
    name = "threshold"

    @staticmethod
    def is_chosen(table: ExperimentTable) -> bool:
        return table.target_error is not None

    @staticmethod
    def check(table: ExperimentTable, place: Place) -> None:
        for key in ("budgets", "precision", "error_level", "exact", "baseline"):
            if getattr(table, key) is not None and getattr(table, key) is not False:
                advice = " To mark a level on a curve, use error_level." if key == "budgets" else ""
                raise place.then(key).error(
                    f"target_error starts a search for a budget, which takes no {key}.{advice}"
                )

    def tasks(self, subject: Subject, risk: float) -> Iterator[Task]:
        [curve] = (c for c in self.experiment.curves() if any(s is subject.series for _, s in c))
        yield _search_or_notice(subject, risk / len(curve), 1 - risk)  # a curve holds together

    def finish(self) -> None:
        for curve in self.experiment.curves():
            found = [series.threshold for _, series in curve if series.threshold]
            if len(found) == len(curve):
                fit_exponent([setting.n for setting, _ in curve], found)

    def _growths(self) -> dict[str, list[_Growth]]:
        """By the adversary and its parameters other than n."""
        groups: dict[str, list[_Growth]] = {}
        for curve in self.experiment.curves():
            if searched := [(setting, s, s.threshold) for setting, s in curve if s.threshold]:
                name = label(searched[0][0].adversary, searched[0][0].params_but_n)
                groups.setdefault(name, []).append(searched)
        return groups

    def sheets(self) -> dict[str, Sheet]:
        found = [
            rows.pairing_cells(self.experiment, setting, series)
            | dict(threshold, budget_low=threshold.low, budget_high=threshold.high)
            | {"target_error": setting.target}
            for setting in self.experiment.settings
            for series in setting.series
            if (threshold := series.threshold)
        ]
        return {"thresholds": rows.sheet(_COLUMNS, found)}

    def tables(self, omit: tuple[str, ...] = ()) -> list[Table]:
        return [_table(name, growths) for name, growths in self._growths().items()]

    def terminal_tables(self, verbose: bool) -> list[Table]:
        return [_table(name, growths, verbose) for name, growths in self._growths().items()]

    def points_shown(self) -> list[Point]:
        return []

    def findings(self) -> list[Finding]:
        return [_finding(name, growths) for name, growths in self._growths().items()]

    def charts(self) -> list[Chart]:
        return [_chart(name, growths) for name, growths in self._growths().items()]


def _search_or_notice(subject: Subject, risk: float, confidence: float) -> Task:
    series, target = subject.series, subject.setting.target
    most = subject.plan.max_budget
    can_be_sure = _looks(subject.trials)[-1].interval(0, risk * RUNG_SHARE)[1] <= target
    search = Search(
        _default_most(subject.pairing) if most is None else most, subject.trials, can_be_sure
    )
    advice, found = _NOT_FOUND, None
    while found is None:
        try:
            found = search.run()
        except Unread as wanted:
            try:
                reading = yield from _read(subject, wanted.budget, risk * wanted.share)
                search.readings[wanted.budget] = reading
            except CannotRun as obstacle:  # the ladder then ends at the rung below
                below = max((b for b in search.readings if b < wanted.budget), default=0)
                if not (wanted.is_rung and below):
                    series.points.clear()
                    series.notices[0] = f"Skipped {subject.who}: {obstacle}"
                    return
                search.max_budget, advice = below, str(obstacle)
    budget, low, high = found
    searched_to = max(search.readings)
    series.threshold = Threshold(
        budget=budget, low=low, high=high, searched_to=searched_to, confidence=confidence
    )
    if budget is None:
        series.notices[0] = (
            f"{subject.who} reaches an error of {target:.4g} at no budget up to {searched_to:,}, "
            f"so it has no exponent: {advice}"
        )
    elif high is None:
        series.notices[0] = (
            f"The threshold of {subject.who} has no upper bound: {subject.trials:,} trials do not "
            f"show that any budget surely reaches {target:.4g}."
        )
    if rise := _rise(series.points):
        series.notices[1] = (
            f"The error of {subject.who} is not monotone: it rises from {rise}. So a budget that "
            "the search skipped may reach the target, and a larger one may miss it."
        )


def _read(subject: Subject, budget: int, risk: float) -> Generator[TrialRequest, Tally, Reading]:
    target = subject.setting.target

    def is_sure(look: Look, errors: int) -> bool:
        low, high = look.interval(errors, risk)
        return not low <= target < high

    look = yield from subject.measure(budget, _looks(subject.trials), is_sure)
    errors = subject.series.points[-1].tally.errors
    return Reading(errors / look.trials <= target, is_sure(look, errors))


def _default_most(pairing: Pairing) -> int:
    if "sample" in pairing.access:
        return _MOST_SAMPLES
    return min(MAX_BUDGET, max(4 * int(pairing.adversary.made.n), 10_000))


def _rise(points: list[Point]) -> str:
    """Two budgets of which the larger surely has the higher error, if there are such."""
    risk = _FALSE_RISE / len(points)
    rising = sorted(points, key=lambda point: point.budget)
    ends = [(p, interval(p.tally.errors, p.tally.trials, risk / p.looks)) for p in rising]
    rises = [(a, b) for (a, (_, high)), (b, (low, _)) in combinations(ends, 2) if low > high]
    steepest = max(rises, key=lambda pair: pair[1].error_rate - pair[0].error_rate, default=())
    return " to ".join(f"{point.error_rate:.3g} at budget {point.budget:,}" for point in steepest)


def fit_exponent(sizes: list[int], found: list[Threshold]) -> None:
    """The exponent's interval is its range over all budgets within their intervals."""
    if (estimate := exponent(sizes, [threshold.budget for threshold in found])) is None:
        return
    centre = sum(map(log, sizes)) / len(sizes)
    ends = [(log(n) > centre, threshold) for n, threshold in zip(sizes, found, strict=True)]
    least = exponent(sizes, [t.low if is_large else t.high for is_large, t in ends])
    most = exponent(sizes, [t.high if is_large else t.low for is_large, t in ends])
    for threshold in found:
        threshold.exponent, threshold.exponent_low, threshold.exponent_high = estimate, least, most


def _span_text(found: Threshold) -> str:
    if found.high == found.low:
        return f"exactly {count(found.low)}"
    return count(found.low) + (" or more" if found.high is None else f" to {count(found.high)}")


def _exponent_text(found: Threshold) -> str:
    if found.exponent is None:
        return ""
    low, high = (
        "?" if e is None else f"{e:.2f}" for e in (found.exponent_low, found.exponent_high)
    )
    return f"{found.exponent:.2f} ({low} to {high})".replace("-0.00", "0.00")


def _table(name: str, growths: list[_Growth], with_note: bool = True) -> Table:
    lines = [
        [
            series.label + " [see warnings]" * series.has_faults,
            count(setting.n),
            f"none to {count(found.searched_to)}" if found.budget is None else count(found.budget),
            _span_text(found),
            "" if found.budget is None else f"{found.budget / setting.n:.4g}",
            "" if place else _exponent_text(found),
        ]
        for growth in growths
        for place, (setting, series, found) in enumerate(growth)
    ]
    setting, _, found = growths[0][0]
    ends = f"{100 * found.confidence:.4g}% interval"
    return Table(
        f"{name}: the least budget for an error of {setting.target:.4g}",
        ["strategy", "n", "budget", ends, "budget/n", "exponent"],
        lines,
        f"{agreement_note(setting)} {setting.note * with_note}".strip(),
    )


def _finding(name: str, growths: list[_Growth]) -> Finding:
    lines = []
    for growth in growths:
        setting, series, last = max(growth, key=lambda entry: entry[0].n)
        if last.budget is None:
            text = f"reached the target at no budget up to {count(last.searched_to)}"
        else:
            estimate = budget_text(last.budget, setting)
            text = f"needs a budget of {_span_text(last)}, by estimate {estimate},"
        text += f" at n = {count(setting.n)}."
        if setting.floor_budget and series.bound_by_floor:
            text += f" The floor allows it from {count(setting.floor_budget)}."
        if last.exponent is not None:
            text += f" The budget grows as n to the power {_exponent_text(last)}."
        lines.append((series.label, text))
    opening = f"The target is an error of at most {setting.target:.4g}. {setting.note}".strip()
    first = lines[0][1].partition(". ")[0].removesuffix(".")
    return Finding(name, opening, lines, f"For error {setting.target:.3g}, {lines[0][0]} {first}.")


def _point_found(series: Series, found: Threshold) -> Point | None:
    """The row at the threshold, or the last one searched."""
    budget = found.searched_to if found.budget is None else found.budget
    return next((point for point in series.points if point.budget == budget), None)


def _chart(name: str, growths: list[_Growth]) -> Chart:
    curves = []
    for growth in growths:
        marks = [
            Mark(
                s.n,
                t.budget,
                t.low,
                t.high or max(t.low, t.searched_to * (t.high is None)),
                t.high is None,
                _point_found(series, t),
            )
            for s, series, t in sorted(growth, key=lambda entry: entry[0].n)
        ]
        setting, series, found = growth[0]
        power = f", exponent {text}" if (text := _exponent_text(found)) else ""
        curves.append(Curve(series.label, legend_entry(series, power), marks))
    floors = sorted({(s.n, s.floor_budget) for g in growths for s, _, _ in g if s.floor_budget})
    floor = Curve("", "least that the floor allows", [Mark(*entry) for entry in floors])
    axes = Axis("n", "log"), Axis(f"least budget for error {setting.target:.3g}", "log")
    caption = "The least budget against n, with intervals as bars"
    return Chart("threshold", name, caption, *axes, curves, "bars", floor if floors else None)
