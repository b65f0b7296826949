"""Make a list of runs, and note all that should be the same whenever one is made again."""

import pickle
import random
import reprlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from hashlib import blake2b
from typing import Any

import numpy as np

from lcasim.diagnose.watch import Call, Watched
from lcasim.experiment.parcels import Parcel
from lcasim.model.adversary import Adversary
from lcasim.model.errors import BudgetExceeded, CannotRun
from lcasim.model.oracle import Instance
from lcasim.model.randomness import TrialSeed
from lcasim.model.rules import apply_rule
from lcasim.model.trial import OVERRAN, Contest, user_traceback


@dataclass(frozen=True)
class RunSpec:
    """One run. A planner has no query, and its rule is applied to `batch`."""

    budget: int
    trial: int
    number: int
    query: Any
    batch: tuple[int, ...] = ()

    def __str__(self) -> str:
        asked = "the plan" if self.batch else f"query {self.query}"
        return f"budget {self.budget}, trial {self.trial}, {asked}"


@dataclass
class Seen:
    answer: Any = None
    #: A digest of the charged calls and their arguments.
    calls: bytes = b""
    #: The state in which the run left each global generator that it used.
    generators: dict[str, int] = field(default_factory=dict)
    overrun: str = ""
    exception: str = ""
    peek: str = ""
    looks_across: str = ""

    def differs_from(self, other: "Seen") -> str | None:
        mine, theirs = self.answer, other.answer
        if isinstance(mine, np.ndarray) and isinstance(theirs, np.ndarray):
            if changed := int((mine != theirs).sum()):
                return f"its rule changed {changed:,} of {len(mine):,} answers"
        elif type(mine) is np.ndarray or type(theirs) is np.ndarray or mine != theirs:
            return f"it {self._did()}, then it {other._did()}"
        return "it made other oracle calls" if self.calls != other.calls else None

    def _did(self) -> str:
        if self.overrun or self.exception:
            return "went over its budget" if self.overrun else "raised"
        return f"answered {reprlib.repr(self.answer)}"


def _global_generators() -> dict[str, int]:
    state: Any = np.random.get_state()
    return {
        "random": hash(random.getstate()[1]),
        "numpy.random": hash((state[1].tobytes(), *state[2:]) if type(state) is tuple else 0),
    }


def _as_bytes(argument: Any) -> bytes:
    if isinstance(argument, (np.ndarray, list, tuple)) and np.asarray(argument).dtype != object:
        return np.asarray(argument).tobytes()
    is_plain = isinstance(argument, (int, float, str, range, np.number))
    return str(argument).encode() if is_plain else b""


class Observer:
    def __init__(self, adversary: Adversary, strategy: Callable[..., Any], root: bytes) -> None:
        self._adversary, self._strategy, self._root = adversary, strategy, root
        #: By trial. They are kept, since one that is revealed lazily depends on the first order.
        self.instances: dict[int, Instance] = {}

    def draw(self, trial: int) -> Iterable[Any]:
        """Draw a trial's instance, and return its queries."""
        case = Contest(self._adversary, self._strategy, 0).draw(TrialSeed(self._root, trial))
        self.instances[trial] = case.instance
        return case.queries

    def observe(self, run: RunSpec) -> Seen:
        if run.trial not in self.instances:
            self.draw(run.trial)
        instance, seen, calls = self.instances[run.trial], Seen(), blake2b()

        def note(call: Call) -> None:
            if call.name.startswith("_") and not call.name.startswith("__"):
                seen.peek = f"it read oracle.{call.name}"
            if isinstance(call.reply, BudgetExceeded):
                seen.overrun = f"in {call.name}, {call.reply}"
            if call.charge:
                given = (call.name, call.charge, *(call.arguments or ()), *call.keywords.values())
                calls.update(b"/".join(map(_as_bytes, given)))

        contest = Contest(self._adversary, self._strategy, run.budget)
        contest.intercept = lambda oracle: Watched(oracle, note)
        before, result = _global_generators(), None
        try:
            result = contest.run(instance, run.query, TrialSeed(self._root, run.trial), run.number)
            if result is not OVERRAN:
                seen.answer = self._apply(result, instance, run, seen) if run.batch else result
        except CannotRun:
            raise
        except (Exception, SystemExit) as error:
            seen.exception = user_traceback(error)
        seen.overrun = (seen.overrun or "BudgetExceeded was raised") if result is OVERRAN else ""
        seen.generators = {k: v for k, v in _global_generators().items() if v != before[k]}
        seen.calls = calls.digest()
        return seen

    def _apply(self, rule: Any, instance: Instance, run: RunSpec, seen: Seen) -> Any:
        """The rule's answers to the batch, which must not change in smaller or reversed ones."""
        batch = np.array(run.batch)
        answers = apply_rule(rule, self._adversary, instance, batch.copy())
        places = np.arange(len(batch))
        rare = places[answers != answers[0]][:3]
        singly = {*places[:3].tolist(), *rare.tolist(), *places[run.trial % 97 :: 97][:4].tolist()}
        for part in (*(places[[p]] for p in sorted(singly)), places[::-1], places[::2]):
            again = apply_rule(rule, self._adversary, instance, batch[part])
            for wrong in np.flatnonzero(again != answers[part])[:1]:
                seen.looks_across = seen.looks_across or (
                    f"item {batch[part][wrong]} got {answers[part][wrong]} in a batch of "
                    f"{len(batch):,}, and {again[wrong]} in another of {len(part):,}"
                )
        return answers


def observe_elsewhere(
    adversary: Parcel, strategy: Parcel, root: bytes, instances: bytes, runs: list[RunSpec]
) -> list[Seen]:
    """The part of a check that runs in a fresh process."""
    observer = Observer(adversary.open(), strategy.open(), root)
    observer.instances = pickle.loads(instances)
    return [observer.observe(run) for run in runs]
