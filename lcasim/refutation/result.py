"""Run a search, and say what it found."""

import json
import sys
import textwrap
from contextlib import closing
from dataclasses import dataclass, field
from math import ceil, floor, inf
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from tqdm import tqdm

from lcasim.model.errors import InputError
from lcasim.plugins.user_code import users_code
from lcasim.refutation import saved
from lcasim.refutation.claim import Claim
from lcasim.refutation.players import Players
from lcasim.refutation.playing import Score
from lcasim.refutation.search import MOST_STALLS, Search
from lcasim.sweep.workers import Backend

_MOST_LINES = 66
_BAR = "{bar:24}| {desc} [{elapsed}]"


@dataclass
class Refutation:
    """What `refute` found. Unless it is `refuted`, the instance is the one that came closest."""

    refuted: bool = False
    n: int | None = None
    instance: Any = None  # the space's candidate
    #: These are from fresh trials alone. They are None if the search ended before it had any.
    error: float | None = None
    error_low: float | None = None
    error_high: float | None = None
    errors: int | None = None
    trials: int | None = None
    failure: str | None = None  # the commonest of wrong, inconsistent, over budget and exception
    reason: str | None = None
    level: float = 0
    budget: int = 0
    candidates: int = 0
    largest_n: int = 0
    interrupted: bool = False
    warnings: list[str] = field(default_factory=list)
    config: str | None = None  # the worst.toml that was written
    text: str = ""

    def __str__(self) -> str:
        return self.text

    __repr__ = __str__


def refute(
    claim: Claim,
    backend: Backend,
    seed: int = 0,
    effort: float = 1,
    patience: float = 10,
    out: Path | None = None,
    progress: bool = False,
) -> Refutation:
    for name, value in (("effort", effort), ("patience", patience)):
        if not (isinstance(value, Real) and 0 < value < inf):
            raise InputError(f"{name} is {value!r}, but must be a number above 0")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed is {seed!r}, but must be a whole number from 0")
    if out:  # first, so that a long search is not lost to a slip
        saved.require_writable(claim, out)
    found = Refutation(level=claim.level, budget=claim.budget)
    pause = 0.2 if sys.stderr.isatty() else 10  # a log keeps every update
    timing: dict[str, Any] = {"mininterval": pause, "delay": pause, "miniters": 0}
    bar = tqdm(total=1, bar_format=_BAR, leave=False, disable=not progress, **timing)

    def show(stage: str, done: float, candidates: int) -> None:
        bar.set_description_str(f"{stage}, {candidates:,} candidates", refresh=False)
        bar.update(done - bar.n)

    with bar, closing(Players(claim, backend, min(max(patience, 0.1), 1e6))) as players:
        search = Search(claim, players, seed, effort, show)
        try:
            search.run()
        except KeyboardInterrupt:
            found.interrupted = True
    with users_code("the search space"):
        _fill_in(found, claim, search)
    if out and found.n:
        try:
            found.config = str(saved.write(claim, found.instance, found.refuted, seed, out))
        except InputError as error:
            found.warnings.append(str(error))
    found.text = "\n\n".join([found.text, *(f"Warning: {text}" for text in found.warnings)])
    return found


def _fill_in(found: Refutation, claim: Claim, search: Search) -> None:
    def drawn(score: Score) -> str:
        lines = claim.space.made.describe(json.loads(score.candidate)).splitlines()
        more = [f"... and {len(lines) - _MOST_LINES:,} more lines"] * (len(lines) > _MOST_LINES)
        return textwrap.indent("\n".join(lines[:_MOST_LINES] + more), "    ")

    sizes = [s.n for s in search.scores.values() if s.trials and s.n <= claim.n]
    found.candidates, found.largest_n = len(sizes), max(sizes, default=0)
    best = search.best
    found.refuted = bool(best and best.low > claim.level)
    parts = [
        f"{'Refuted' if found.refuted else 'Not refuted'}: the claim that {claim.strategy.label} "
        f"errs with probability at most {claim.level:.3g} on every instance of {claim.space.label} "
        f"with n ≤ {claim.n:,}, at a budget of {claim.budget:,}."
    ]
    if not found.refuted:
        parts[0] += f"\nThe search tried {len(sizes):,} candidates, up to n = {found.largest_n:,}. "
        parts[0] += "That proves nothing: a worse instance may exist."
    if score := best.score if best else search.closest():
        found.n, found.instance = score.n, json.loads(score.candidate)
        parts += [f"The {'instance' if found.refuted else 'closest'} has n = {score.n:,}:"]
        parts += [drawn(score), f"Its costliest run spent {score.signals[0]:,}."]
        for kind, _ in score.failures.most_common(1):
            found.failure, found.reason = kind, score.examples[kind]
            parts[-1] = f"In one failing trial, {found.reason}."
        if found.refuted and found.failure == "exception":
            parts[0] += "\nIt fails by raising an exception, which may be a plain bug: see below."
        kinds = ", ".join(f"{count:,} {kind}" for kind, count in score.failures.most_common())
        failed = f"{score.errors:,} of {score.trials:,}"
        if best:
            found.errors, found.trials = score.errors, score.trials
            found.error = score.errors / score.trials
            found.error_low, found.error_high = best.low, best.high
            low, high = floor(best.low * 1e4) / 1e4, ceil(best.high * 1e4) / 1e4
            parts[-1] += f"\nIts error is {found.error:.3g}, within [{low:g}, {high:g}] at 95% "
            parts[-1] += f"confidence: {failed} fresh trials failed{f' ({kinds})' * bool(kinds)}."
            parts[-1] += "\nThey used no randomness, so every trial goes so." * score.is_fixed
        else:
            parts[-1] += f"\nIt failed {failed} trials of the search. No fresh trial confirms that."
    found.text = "\n\n".join(parts)
    if found.interrupted:
        found.warnings.append("the search was interrupted, and this is the best so far.")
    if search.fault:
        found.warnings.append(
            f"this strategy is no LCA, so the result may not repeat. It {search.fault}"
        )
    if search.stalls:
        ended = ", which ended the search early" * (len(search.stalls) >= MOST_STALLS)
        first = min(search.stalls, key=lambda score: len(score.candidate))
        found.warnings.append(
            f"{len(search.stalls)} candidates got no verdict{ended}. If the strategy is only slow, "
            f"give it more --patience. On this one, {first.set_aside}:\n\n{drawn(first)}"
        )
    stalls = {score.set_aside for score in search.stalls}
    for reason, count in search.set_aside.most_common(3):
        if reason not in stalls and not found.refuted:
            found.warnings.append(f"{count:,} candidates were set aside: {reason}.")
