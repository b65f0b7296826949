"""Search, shrink, confirm.

Every candidate gets a few trials, and the leaders get more. A leader's estimate is biased upwards,
so it only steers. What is reported comes from fresh trials: attempt k to confirm has a risk of
RISK/(k(k + 1)), shared equally among its looks, so all the attempts together have at most RISK.
"""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from math import inf, sqrt
from typing import Any

from lcasim.model.errors import InputError
from lcasim.model.randomness import root_key, stream
from lcasim.model.space import SearchSpace, pick
from lcasim.model.strategy import traits_of
from lcasim.plugins.user_code import users_code
from lcasim.refutation.claim import Claim
from lcasim.refutation.players import Players
from lcasim.refutation.playing import TOO_COSTLY, Score, Task
from lcasim.statistics.intervals import RISK, interval

WORK = 30_000_000  # at an effort of 1
_OFFER_WORK = 300  # to make a candidate, even one that was seen before
MOST_STALLS = 25
_LOOKS = [16 << doubling for doubling in range(11)]
_ROUND, _LEADERS, _AUDITED = 64, 6, 8


@dataclass(frozen=True)
class Measured:
    """A candidate's fresh trials, and the interval of its error."""

    score: Score
    low: float
    high: float


def _bound(score: Score, z: float) -> float:
    """Wilson's bound on the error, z standard errors out. It is cheap, and only steers."""
    e, t = score.errors, score.trials
    if score.is_fixed or not t:
        return e / max(1, t)
    return (e + z * z / 2 + z * sqrt(e * (t - e) / t + z * z / 4)) / (t + z * z)


class Search:
    def __init__(
        self, claim: Claim, players: Players, seed: int, effort: float, show: Callable[..., None]
    ) -> None:
        self._claim, self._players, self._seed, self._show = claim, players, seed, show
        self._space: SearchSpace = claim.space.made
        self._rng = stream(root_key(seed, "search"))
        self._allowance, self._work = effort * WORK, 0.0
        self._passes = 2 if "sample" in traits_of(claim.strategy.made).access else 1
        self._most_trials = min(4096, max(256, int(40 / max(claim.level, 1e-9))))
        self._attempts = 0
        self._cleared: set[str] = set()  # suspects that fresh trials did not convict
        self._stage = "searching"
        self.scores: dict[str, Score] = {}
        self.set_aside: Counter[str] = Counter()
        self.stalls: list[Score] = []
        self.fault = ""
        #: The refutation, or in the end the candidate that came closest to one.
        self.best: Measured | None = None

    def run(self) -> None:
        n = min(self._claim.n, self._space.max_n)
        while not self.best and (suspect := self._hunt(n, self._allowance)):
            self._convict(suspect)
        if not self.best:
            if not (closest := self.closest()):
                reasons = [*self.set_aside, f"the search space drew none with n ≤ {n}"]
                raise InputError(f"no candidate could be played: {reasons[0]}")
            self.best = self._confirm(closest)
        if not self.best or self.best.low <= self._claim.level:
            return
        self._stage, until = "shrinking", self._work + max(self._allowance * 2 / 3, WORK / 20)
        suspect = self.best.score
        while suspect:
            steps = self._shrink(suspect, (self._work + until) / 2)
            # A step may have passed by luck. Then go back, ever further.
            any(self._convict(steps[-(1 << k)]) for k in range(len(steps).bit_length()))
            # Shrinking finds a local minimum, and another shape may be smaller still.
            n, is_noisy = self.best.score.n, self.best.score.errors < self.best.score.trials
            for smaller in (n * 2 // 3, n - 1):
                work = self._allowance * min(smaller, 10) / (50 if is_noisy else 200)
                if suspect := self._hunt(smaller, min(until, self._work + work)):
                    break

    def closest(self) -> Score | None:
        def nearness(score: Score) -> tuple[Any, ...]:
            return score.errors and _bound(score, -1), score.signals[1:2], score.signals[0]

        played = (s for s in self.scores.values() if self._is_usable(s, self._claim.n))
        return max(played, key=nearness, default=None)

    def _is_usable(self, score: Score, n: int) -> bool:
        return bool(score.trials) and not score.set_aside and score.n <= n

    def _is_suspect(self, score: Score, margin: float = 0) -> bool:
        if score.candidate in self._cleared or not (score.is_fixed or score.trials >= 16):
            return False  # among thousands of candidates, some are lucky in a few trials
        level = self._claim.level
        return score.errors > 0 and _bound(score, -1.5) > level + margin * (1 - level)

    def _hunt(self, n: int, until: float) -> Score | None:
        """A candidate of size at most n that seems to err too often, if the work finds one."""
        erring = [s for s in self.scores.values() if s.errors]
        elites: dict[tuple[int, int], Score] = {}  # by signal and by size, to keep them varied
        reach, size, idle, halfway = min(n, 8), _AUDITED, 0, (self._work + until) / 2
        while True:
            usable = (score for score in erring if self._is_usable(score, n))
            erring = sorted(usable, key=lambda score: -_bound(score, -1))[: 4 * _ROUND]
            is_over = self._is_spent(until) or idle == 20
            # An error just above the level is slow to confirm and to shrink, so try for more.
            margin = 0 if is_over or self._work > halfway else 0.25
            suspects = [score for score in erring if self._is_suspect(score, margin)]
            if suspects or is_over:
                return min(suspects, key=lambda score: len(score.candidate), default=None)
            bar = min([self._claim.level, *(_bound(s, -1) for s in erring[:1])])
            hopeful = [s for s in erring if self._is_open(s) and _bound(s, 1) > bar]
            hopeful = sorted(hopeful, key=lambda score: -_bound(score, 0))[: size // 4]
            started, leaders = self._work, erring[:_LEADERS]
            leaders += [self.best.score] if self.best else []
            offers = [self._offer(reach, leaders, elites) for _ in range(size)]
            batch = [s for s in dict.fromkeys(hopeful + offers) if self._is_open(s)]
            self._play(batch)
            for score in batch:
                if score.set_aside == TOO_COSTLY:
                    n = max(1, min(n, score.n // 2))
                erring += [score] * (score.errors > 0 and score not in erring)
                for signal, value in enumerate(score.signals if self._is_usable(score, n) else ()):
                    cell = signal, score.n.bit_length()
                    if cell not in elites or value >= elites[cell].signals[signal]:
                        elites[cell] = score
            # Small instances come first. Where trials are costly, rounds are short.
            reach, idle = min(n, reach * 4), 0 if batch else idle + 1
            affordable = size * self._allowance / 40 / (self._work - started)
            size = int(max(4, min(_ROUND, 2 * size, affordable)))

    def _is_spent(self, until: float) -> bool:
        return self._work >= until or len(self.stalls) >= MOST_STALLS

    def _offer(self, n: int, leaders: list[Score], elites: dict[Any, Score]) -> Score:
        rng = self._rng
        size = pick(rng, [n, int(rng.integers(n)) + 1, round(n ** rng.random())])
        first = int(rng.random() < 0.7)  # the costliest would use up the work, so seldom take those
        alike = [
            s for (signal, _), s in elites.items() if signal >= first and size / 2 < s.n <= size * 2
        ]
        with users_code("the search space"):
            if not (parents := pick(rng, [[], [], alike, leaders, leaders or alike])):
                return self._score_of(self._space.draw(rng, size))
            text = pick(rng, parents).candidate
            for _ in range(pick(rng, [1, 1, 2, 4])):
                text = _as_json(self._space.mutate(json.loads(text), rng, n))
            return self._score_of(json.loads(text))

    def _score_of(self, candidate: Any) -> Score:
        text = _as_json(candidate)
        self._work += _OFFER_WORK + len(text) // 4
        return self.scores.setdefault(text, Score(text))

    def _is_open(self, score: Score) -> bool:
        """Whether more trials could say more."""
        return not (score.is_fixed or score.set_aside or score.trials >= self._most_trials)

    def _is_in_doubt(self) -> bool:
        return not (self.fault or self._claim.strategy.is_built_in)

    def _task(self, score: Score) -> Task:
        root, trials = root_key(self._seed, score.candidate), score.trials
        # State shows best before any trial has filled it. Later, one candidate in 256 is checked.
        audit = self._is_in_doubt() and (len(self.scores) <= _AUDITED or not root[0])
        most_work = max(WORK, self._allowance) / 4
        return Task(
            score.candidate, root, range(trials, 2 * trials or 2), self._passes, most_work, audit
        )

    def _play(self, scores: list[Score], tasks: Iterable[Task] = ()) -> None:
        parts = [
            (score, replace(task, trials=task.trials[at : at + step], audit=task.audit and not at))
            for score, task in zip(scores, tasks or map(self._task, scores), strict=True)
            for step in [max(4, len(task.trials) // 4)]  # so that workers can share a long task
            for at in range(0, len(task.trials), step)
        ]
        played = self._players.play([task for _, task in parts])
        for (score, _), more in zip(parts, played, strict=True):
            score.add(more)
            self._work += more.work
            self.fault = self.fault or more.fault
            score.is_fixed &= not self.fault
            # A lawful strategy's passes can differ only in their samples.
            self._passes = 2 if more.has_samples or self.fault else self._passes
            self.set_aside.update([more.set_aside] if more.set_aside else [])
            self.stalls += [more] * more.stalled
            self._show(self._stage, min(1, self._work / self._allowance), len(self.scores))
            if more.stalled and self._is_spent(inf):
                break

    def _shrink(self, score: Score, until: float) -> list[Score]:
        """Ever simpler candidates that still seem to err too often. Clear cases come first."""
        steps = [score]
        for most_trials in (16, 64, self._most_trials):
            place, is_lap_new = 0, True
            while not self._is_spent(until):
                for offer in self._simpler(steps[-1], place):
                    is_new = all(offer.candidate != step.candidate for step in steps)
                    if self._is_spent(until):
                        break
                    if is_new and self._still_errs(offer, steps[-1].n, most_trials):
                        steps.append(offer)
                        is_lap_new = place == 0  # go on from here: earlier offers just failed
                        break
                    place += 1
                else:
                    if is_lap_new:
                        break
                    place, is_lap_new = 0, True
            if steps[-1].errors == steps[-1].trials:
                break
        return steps

    def _simpler(self, score: Score, start: int) -> Iterator[Score]:
        self._work += start * _OFFER_WORK / 10  # those passed over are made too
        with users_code("the search space"):
            offers = islice(self._space.simpler(json.loads(score.candidate)), start, None)
        while True:
            with users_code("the search space"):
                offer = next(map(self._score_of, offers), None)
            if offer is None:
                return
            yield offer

    def _still_errs(self, score: Score, n: int, most_trials: int) -> bool:
        while self._is_open(score) and score.trials < most_trials and not self._is_suspect(score):
            if score.trials and _bound(score, min(1, most_trials / 256)) <= self._claim.level:
                break
            self._play([score])
        return self._is_usable(score, n) and self._is_suspect(score)

    def _convict(self, suspect: Score) -> bool:
        if self.best and self.best.score.candidate == suspect.candidate:
            return True
        measured = self._confirm(suspect)
        if measured and measured.low > self._claim.level:
            self.best = measured
            return True
        self._cleared.add(suspect.candidate)
        return False

    def _confirm(self, suspect: Score) -> Measured | None:
        self._attempts += 1
        risk = RISK / (self._attempts * (self._attempts + 1)) / len(_LOOKS)
        fresh, level = Score(suspect.candidate), self._claim.level
        root = root_key(self._seed, f"confirmation {self._attempts}")
        for look in _LOOKS:
            is_first, trials = not fresh.trials, range(fresh.trials, look)
            passes, audit = 2 if is_first else self._passes, is_first and self._is_in_doubt()
            self._play([fresh], [Task(suspect.candidate, root, trials, passes, inf, audit, True)])
            if fresh.set_aside:
                return None
            low, high = interval(fresh.errors, fresh.trials, risk)
            is_hopeless = high <= level or (look >= 128 and fresh.errors <= level * look)
            if low > level or is_hopeless or fresh.work > max(WORK, self._allowance) / 4:
                break
        return Measured(fresh, low, high)


def _as_json(candidate: Any) -> str:
    try:
        return json.dumps(candidate, separators=(",", ":"), default=lambda array: array.tolist())
    except (AttributeError, TypeError):
        kinds = "numbers, text, lists and dicts"
        raise InputError(f"a candidate must be made of {kinds}, but got {candidate!r}") from None
