"""What an experiment found at its budgets, in plain words."""

from lcasim.model.wording import count, rate
from lcasim.record.schema import Point, Series, SettingRecord
from lcasim.record.views import Finding

_MOST_NAMED = 4


def finding(setting: SettingRecord) -> Finding:
    measured = [series for series in setting.series if series.points]
    lines = [(s.label, _least_budget(setting, s) + _against_baseline(s)) for s in measured]
    opening = f"The target is an error of at most {setting.target:.4g}."
    if setting.floor_budget:
        least = budget_text(setting.floor_budget, setting)
        opening += f" The floor allows that from a budget of {least}."
    opening = f"{opening} {setting.note}".strip()
    return Finding(setting.label, opening, lines, _headline(setting, measured))


def budget_text(budget: int, setting: SettingRecord) -> str:
    share = budget / setting.n
    return count(budget) + (f" ({100 * share:.3g}% of n)" if 0.001 <= share <= 1 else "")


def _first_to_reach(setting: SettingRecord, series: Series) -> Point | None:
    reached = (point for point in series.points if point.error_rate <= setting.target)
    return min(reached, key=lambda point: point.budget, default=None)


def _headline(setting: SettingRecord, measured: list[Series]) -> str:
    """The best strategy with each kind of access, since those are what the floor sets apart."""
    sound = [series for series in measured if not series.has_faults]
    sure = [(p, s) for s in sound for p in s.points if p.ci_high <= setting.target]
    best: dict[bool, str] = {}
    for point, series in sorted(sure, key=lambda row: (row[0].budget, row[0].error_rate)):
        name = f"{series.label} at budget {count(point.budget)}"
        best.setdefault("sample" in series.access, name)
    who = " and ".join(best.values()) or "no row" + " free of warnings" * (sound != measured)
    text = f"Error {setting.target:.3g} is surely met by {who}"
    floor = "floor" if all(series.bound_by_floor for series in measured) else "floor for probes"
    needs = f"; the {floor} needs {count(setting.floor_budget)}" if setting.floor_budget else ""
    return f"{text}{needs}."


def _least_budget(setting: SettingRecord, series: Series) -> str:
    reached = _first_to_reach(setting, series)
    point = reached or max(series.points, key=lambda point: point.budget)
    budget = budget_text(point.budget, setting)
    if reached:
        text = f"first reached the target at budget {budget}, with error "
    else:
        text = f"reached the target at no budget tried. At {budget} it erred "
    text += f"{rate(point.error_rate, 3)}{_against_floor(series, point)}."
    if point.ci_low <= setting.target < point.ci_high:
        text += " Its interval includes the target."
    if any(p.budget > point.budget and p.ci_low > setting.target for p in series.points):
        text += " It missed the target again at a larger budget."
    return text


def _against_floor(series: Series, point: Point) -> str:
    if point.floor is None:
        return ""
    if not point.floor:
        return ", where the floor is 0"
    if point.ci_low - 1e-12 <= point.floor <= point.ci_high + 1e-12:
        how = "within sampling error" if point.is_sampled else "exactly"
        return f", which is the floor of {rate(point.floor, 3)} {how}"
    gap = point.error_rate - point.floor
    side = "above" if gap > 0 else "below"
    text = f", which is {rate(abs(gap), 3)} {side} the floor of {rate(point.floor, 3)}"
    if not series.bound_by_floor:
        text += f" (it does not bind {' and '.join(series.access)} access)"
    elif gap < 0 and point.is_sampled:
        text += " (by chance, unless a warning says otherwise)"
    return text


def _against_baseline(series: Series) -> str:
    budgets: dict[str, list[str]] = {}
    for point in series.points:
        if compared := point.comparison:
            budgets.setdefault(compared.verdict, []).append(count(point.budget))
            baseline = compared.baseline
    parts = [
        f"{verdict} at {len(at)} budgets" if at[_MOST_NAMED:] else f"{verdict} at {', '.join(at)}"
        for verdict, at in budgets.items()
    ]
    return f" Against {baseline} it is {'; '.join(parts)}." if parts else ""
