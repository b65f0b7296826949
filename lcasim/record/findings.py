"""What an experiment found at its budgets, in plain words."""

from lcasim.model.wording import count, listed, rate, sentences
from lcasim.record.schema import Point, Series, SettingRecord
from lcasim.record.views import Finding

_MOST_BUDGETS_NAMED = 4
_LEAST_SHARE_OF_N_NAMED = 0.001
_ROUNDING = 1e-12  # an exact error and its floor are floats that were computed in different ways


def finding(setting: SettingRecord) -> Finding:
    opening = f"The target is an error of at most {setting.target:.4g}."
    if setting.floor_budget:
        least = budget_text(setting.floor_budget, setting)
        opening += f" The lower bound (the floor) allows that from a budget of {least}."
    lines = [
        (series.label, sentences(_least_budget(setting, series), _against_baseline(series)))
        for series in setting.measured_series
    ]
    return Finding(
        heading=setting.label,
        opening=sentences(opening, setting.note),
        lines=lines,
        headline=sentences(_best_strategies(setting), _lower_bound_sentence(setting)),
        params={"adversary": setting.adversary} | setting.params,
        note=setting.note,
    )


def budget_text(budget: int, setting: SettingRecord) -> str:
    share = budget / setting.n
    if _LEAST_SHARE_OF_N_NAMED <= share <= 1:
        return f"{count(budget)} ({100 * share:.3g}% of n)"
    return count(budget)


def _lower_bound_sentence(setting: SettingRecord) -> str:
    """It follows a sentence about reaching the target."""
    if not setting.floor_budget:
        return ""
    probes = "probe" if setting.floor_budget == 1 else "probes"
    return f"No probing strategy can with fewer than {count(setting.floor_budget)} {probes}."


def _best_strategies(setting: SettingRecord) -> str:
    """The best that samples and the best that does not, since the floor sets those apart."""
    confirmed = [
        (point, series)
        for series in setting.series
        for point in series.points
        if point.ci_high <= setting.target and not series.has_faults
    ]
    confirmed.sort(key=lambda row: (row[0].budget, row[0].error_rate))
    best_by_sampling: dict[bool, tuple[Point, Series]] = {}
    for point, series in confirmed:
        best_by_sampling.setdefault("sample" in series.access, (point, series))

    goal = f"error ≤ {setting.target:.3g}"
    if not best_by_sampling:
        return _nothing_confirmed(setting, goal)
    (point, series), *others = best_by_sampling.values()
    text = f"{series.label} reaches {goal} at budget {count(point.budget)}"
    for point, series in others:
        text += f", and {series.label} at budget {count(point.budget)}"
    if any(point.is_sampled for point, _ in best_by_sampling.values()):
        return f"{text} (95% confidence)."
    return f"{text} (computed exactly)."


def _nothing_confirmed(setting: SettingRecord, goal: str) -> str:
    who = "No strategy here"
    if any(series.has_faults for series in setting.series):
        who = "No strategy that is free of warnings"
    if any(point.is_sampled for point in setting.points):
        return f"{who} is shown to reach {goal} (95% confidence)."
    return f"{who} reaches {goal} at these budgets."


def _least_budget(setting: SettingRecord, series: Series) -> str:
    target = setting.target
    reached = [point for point in series.points if point.error_rate <= target]
    if reached:
        point = min(reached, key=lambda point: point.budget)
        text = f"first reached the target at budget {budget_text(point.budget, setting)}, with"
    else:
        point = max(series.points, key=lambda point: point.budget)
        text = "reached the target at no budget tried. "
        text += f"At budget {budget_text(point.budget, setting)} it had"
    text += f" an error of {rate(point.error_rate, 3)}{_against_floor(series, point)}."
    if point.ci_low <= target < point.ci_high:
        text += " Its interval includes the target."
    if any(later.budget > point.budget and later.ci_low > target for later in series.points):
        text += " It missed the target again at a larger budget."
    return text


def _against_floor(series: Series, point: Point) -> str:
    """The rest of a sentence that gives the row's error."""
    if point.floor is None:
        return ""
    if point.floor == 0:
        return ", where the floor is 0"
    floor = f"the floor of {rate(point.floor, 3)}"
    if point.ci_low - _ROUNDING <= point.floor <= point.ci_high + _ROUNDING:
        how = "within sampling error" if point.is_sampled else "exactly"
        return f", which equals {floor} {how}"
    gap = point.error_rate - point.floor
    side = "above" if gap > 0 else "below"
    text = f", which is {rate(abs(gap), 3)} {side} {floor}"
    if not series.bound_by_floor:
        text += f" (that bound does not hold with {listed(series.access)} access)"
    elif gap < 0 and point.is_sampled:
        text += " (by chance, unless a warning says otherwise)"
    return text


def _against_baseline(series: Series) -> str:
    budgets_by_verdict: dict[str, list[str]] = {}
    baseline = None
    for point in series.points:
        if point.comparison:
            baseline = point.comparison.baseline
            budgets_by_verdict.setdefault(point.comparison.verdict, []).append(count(point.budget))
    if baseline is None:
        return ""
    parts = [f"{verdict} at {_some(budgets)}" for verdict, budgets in budgets_by_verdict.items()]
    return f"Against {baseline} it is {'; '.join(parts)}."


def _some(budgets: list[str]) -> str:
    if len(budgets) > _MOST_BUDGETS_NAMED:
        return f"{len(budgets)} budgets"
    if len(budgets) > 1:
        return f"budgets {listed(budgets)}"
    return f"budget {budgets[0]}"
