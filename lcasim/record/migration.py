"""Read what format 1 stored as the current format. The file itself is not rewritten."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

_KEPT_IF_PRESENT = ("first_error", "opt_low", "opt_high", "warnings", "costs")
_COUNTS = ("trials", "errors", "over_budget", "cost_max")


def tally(stored: dict[str, Any], passes: int | None = None) -> dict[str, Any]:
    """Format 1 kept each mean in two fields, and left out every field that was 0.

    A mean becomes its total, its number of terms, and its number of unfinished terms.
    """
    is_format_1 = "runs" in stored
    if not is_format_1:
        return stored
    old: dict[str, Any] = defaultdict(int, stored)
    new = {name: stored[name] for name in _KEPT_IF_PRESENT if name in stored}
    new |= {name: old[name] for name in _COUNTS}
    new["cost_mean"] = [old["cost_sum"], old["runs"], 0]

    finished_trials = old["trials"] - old["over_budget"]
    if passes:
        new["infeasible"] = [old["infeasible"], finished_trials, old["over_budget"]]
    if passes and passes > 1:
        new["inconsistent"] = [old["inconsistent"], finished_trials, old["over_budget"]]
        new["disagreement"] = [old["disagreement_sum"], finished_trials, 0]

    unfinished_passes = old["unfinished_passes"]
    new["value_mean"] = [old["value_sum"], old["valued_passes"], unfinished_passes]
    if old["rated_passes"]:
        new["ratio_mean"] = [old["ratio_sum"], old["rated_passes"], unfinished_passes]
        new["ratio_min"] = 0 if unfinished_passes else str(Fraction(old["ratio_min"]))
        new["undecided"] = old["undecided"]
    return new


def record(stored: dict[str, Any]) -> dict[str, Any]:
    for experiment in stored["experiments"]:
        is_format_1 = "panels" in experiment
        if is_format_1:
            _migrate_experiment(experiment)
    return stored


def _migrate_experiment(experiment: dict[str, Any]) -> None:
    experiment["settings"] = experiment.pop("panels")
    experiment["evaluator"] = "fixed" if experiment["target_error"] is None else "threshold"
    for setting in experiment["settings"]:
        for series in setting["series"]:
            for point in series["points"]:
                point["tally"] = tally(point["tally"], series["passes"])
