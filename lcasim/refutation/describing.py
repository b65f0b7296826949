"""What `refute` prints: the claim, an instance, how the strategy fails on it, and how often."""

import json
import textwrap
from math import ceil, floor

from lcasim.plugins.parameters import label
from lcasim.refutation import failures
from lcasim.refutation.claim import ErrorClaim, promise_keys
from lcasim.refutation.confirming import Measurement
from lcasim.refutation.score import COST_SIGNAL, Score
from lcasim.refutation.scoreboard import Scoreboard

#: Enough for a knapsack's capacity and all its groups of items.
_MOST_LINES_OF_INSTANCE = 66
_MOST_OBSTACLES_NAMED = 3
#: The ends of an interval are rounded outwards, to multiples of one over this.
_STEPS_OF_INTERVAL = 10_000


def describe_claim(claim: ErrorClaim) -> str:
    instances = " ".join(filter(None, ["every instance", claim.space.made.promise]))
    conditions = f"with n ≤ {claim.n:,} and a budget of {claim.budget:,}"
    switches = [f"{name} = {json.dumps(value)}" for name, value in claim.switches.given().items()]
    if switches:
        conditions += f", under {' and '.join(switches)}"
    return (
        f"the claim that, for {_name_of_problem(claim)}, {claim.strategy.label} errs with "
        f"probability at most {claim.level:.3g} on {instances}, {conditions}"
    )


def _name_of_problem(claim: ErrorClaim) -> str:
    """Its label, without the keys that the promise puts in words."""
    plugin = claim.space.plugin
    in_words = promise_keys(plugin) if claim.space.made.promise else ()
    params = {key: value for key, value in claim.space.shown_params.items() if key not in in_words}
    return label(plugin.name, params)


def describe_instance(claim: ErrorClaim, score: Score) -> str:
    lines = claim.space.made.describe(json.loads(score.candidate)).splitlines()
    hidden = len(lines) - _MOST_LINES_OF_INSTANCE
    if hidden > 0:
        lines[_MOST_LINES_OF_INSTANCE:] = [f"... and {hidden:,} more lines"]
    return textwrap.indent("\n".join(lines), "    ")


def describe_outcome(score: Score, measurement: Measurement | None) -> str:
    """What happened on the instance, and then its error."""
    kind = commonest_failure(score)
    if kind:
        happened = f"In one failing trial, {score.examples[kind].removesuffix('.')}."
    else:
        happened = f"No trial failed, and the costliest run spent {score.signals[COST_SIGNAL]:,}."
    if measurement:
        return f"{happened}\n{_describe_error(measurement)}"
    return (
        f"{happened}\nIt failed {score.errors:,} of {score.trials:,} trials of the search. "
        "No fresh trial confirms that."
    )


def commonest_failure(score: Score) -> str | None:
    return score.failures.most_common(1)[0][0] if score.errors else None


def _describe_error(measurement: Measurement) -> str:
    score = measurement.score
    # Trials that differ without any randomness of ours show a private coin that was not caught.
    if score.is_deterministic and score.errors in (0, score.trials):
        return (
            "The strategy used no randomness here, so its error on this instance is exactly "
            f"{score.errors // score.trials}."
        )
    low = floor(measurement.low * _STEPS_OF_INTERVAL) / _STEPS_OF_INTERVAL
    high = ceil(measurement.high * _STEPS_OF_INTERVAL) / _STEPS_OF_INTERVAL
    failed = f"{score.errors:,} of {score.trials:,} fresh trials failed"
    if set(score.failures) - {failures.WRONG}:
        kinds = ", ".join(f"{count:,} {kind}" for kind, count in score.failures.most_common())
        failed += f" ({kinds})"
    return (
        f"Its error on this instance is {score.errors / score.trials:.3g}, and lies in "
        f"[{low:g}, {high:g}] with 95% confidence: {failed}."
    )


def warnings_of_search(board: Scoreboard, is_refuted: bool) -> list[str]:
    warnings = []
    if board.strategy_fault:
        warnings.append(
            f"this strategy is no LCA, so the result may not repeat. It {board.strategy_fault}"
        )
    if board.stalls:
        warnings.append(_warning_of_stalls(board))
    if not is_refuted:  # a refutation stands, whatever else could not be tried
        of_stalls = {score.obstacle for score in board.stalls}
        for obstacle, count in board.obstacles.most_common(_MOST_OBSTACLES_NAMED):
            if obstacle not in of_stalls:
                warnings.append(f"{count:,} candidates were set aside: {obstacle}.")
    return warnings


def _warning_of_stalls(board: Scoreboard) -> str:
    count = len(board.stalls)
    opening = "1 candidate got no verdict" if count == 1 else f"{count} candidates got no verdict"
    if board.has_too_many_stalls:
        opening += ", which ended the search early"
    simplest = min(board.stalls, key=lambda score: len(score.candidate))
    return (
        f"{opening}. If the strategy is only slow, give it more --patience. "
        f"On this one, {simplest.obstacle}:\n\n{describe_instance(board.claim, simplest)}"
    )
