"""Read what format 1 stored as today's format. The file itself is not rewritten."""

from fractions import Fraction
from typing import Any

_SAME = ("first_error", "opt_low", "opt_high", "warnings", "costs")


def tally(old: dict[str, Any], passes: int | None = None) -> dict[str, Any]:
    """Format 1 kept each mean in two fields, and left out every field that was 0."""
    if "runs" not in old:
        return old

    def get(name: str) -> Any:
        return old.get(name, 0)

    new = {name: old[name] for name in _SAME if name in old}
    new |= {name: get(name) for name in ("trials", "errors", "over_budget", "cost_max")}
    new["cost_mean"] = [get("cost_sum"), get("runs"), 0]
    trials = [get("trials") - get("over_budget"), get("over_budget")]
    if passes:
        new["infeasible"] = [get("infeasible"), *trials]
    if passes and passes > 1:
        new["inconsistent"] = [get("inconsistent"), *trials]
        new["disagreement"] = [get("disagreement_sum"), trials[0], 0]
    new["value_mean"] = [get("value_sum"), get("valued_passes"), get("unfinished_passes")]
    if get("rated_passes"):
        new["ratio_mean"] = [get("ratio_sum"), get("rated_passes"), get("unfinished_passes")]
        new["ratio_min"] = 0 if get("unfinished_passes") else str(Fraction(get("ratio_min")))
        new["undecided"] = get("undecided")
    return new


def record(old: dict[str, Any]) -> dict[str, Any]:
    for experiment in old["experiments"]:
        if "panels" in experiment:
            experiment["settings"] = experiment.pop("panels")
            experiment["evaluator"] = "fixed" if experiment["target_error"] is None else "threshold"
            for series in (one for setting in experiment["settings"] for one in setting["series"]):
                for point in series["points"]:
                    point["tally"] = tally(point["tally"], series["passes"])
    return old
