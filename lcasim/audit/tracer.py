"""Make a list of runs, and note all that should be the same whenever one is made again."""

import pickle
import reprlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import blake2b
from math import inf
from typing import Any

import numpy as np

from lcasim.audit.state import global_generators
from lcasim.audit.watch import Call, Watched
from lcasim.model.adversary import Adversary
from lcasim.model.errors import BudgetExceeded, CannotRun, user_traceback
from lcasim.model.oracle import Instance, Oracle
from lcasim.model.randomness import TrialSeed
from lcasim.model.rules import apply_rule
from lcasim.model.trial import OVERRAN, Simulator
from lcasim.plugins.fingerprints import of_state
from lcasim.plugins.packing import Packed

_REPLIES_KEPT = 100


@dataclass(frozen=True)
class RunSpec:
    """One run. A planner has no query, and its rule is applied to `batch`."""

    budget: int
    trial: int
    number: int
    query: Any
    batch: tuple[int, ...] = ()

    @property
    def asked(self) -> str:
        return "the plan" if self.batch else f"query {self.query}"

    def __str__(self) -> str:
        return f"budget {self.budget}, trial {self.trial}, {self.asked}"


def some_of(queries: Any, most: int, trial: int) -> list[Any]:
    if len(queries) <= most:
        return list(queries)
    places = np.random.default_rng(trial).choice(len(queries), most, replace=False)
    return [queries[place] for place in places.tolist()]


@dataclass
class Seen:
    answer: Any = None
    cost: int = 0
    #: A digest of the charged calls and their arguments.
    calls: bytes = b""
    #: The first calls to an oracle of the user's own, each with its reply.
    replies: list[tuple[bytes, str | None]] = field(default_factory=list)
    #: The state in which the run left each global generator that it used.
    generators: dict[str, int] = field(default_factory=dict)
    overrun: str = ""
    exception: str = ""
    peek: str = ""
    looks_across: str = ""

    def differs_from(self, other: "Seen") -> str | None:
        for (call, reply), (other_call, other_reply) in zip(
            self.replies, other.replies, strict=False
        ):
            if call != other_call:
                break
            if reply != other_reply:  # the oracle is a noisy one, so the runs may well differ
                return None
        mine, theirs = self.answer, other.answer
        if isinstance(mine, np.ndarray) and isinstance(theirs, np.ndarray):
            if changed := int((mine != theirs).sum()):
                return f"its rule changed {changed:,} of {len(mine):,} answers"
        elif (
            type(mine) is np.ndarray
            or type(theirs) is np.ndarray
            or (mine != theirs and mine == mine)
        ):
            return f"it {self._did()}, then it {other._did()}"
        if self.cost != other.cost:
            return f"it spent {self.cost:,}, then {other.cost:,} on its calls"
        return "it made other oracle calls" if self.calls != other.calls else None

    def _did(self) -> str:
        if self.overrun or self.exception:
            return "went over its budget" if self.overrun else "raised"
        return f"answered {reprlib.repr(self.answer)}"


def _as_bytes(argument: Any) -> bytes:
    if isinstance(argument, (np.ndarray, list, tuple)):
        with suppress(ValueError):  # its rows may differ in length
            return b"" if (array := np.asarray(argument)).dtype == object else array.tobytes()
    is_plain = isinstance(argument, (int, float, str, range, np.number))
    return str(argument).encode() if is_plain else b""


class Tracer:
    def __init__(
        self,
        adversary: Adversary,
        strategy: Callable[..., Any],
        root: bytes,
        most_calls: float = inf,
    ) -> None:
        self._adversary, self._strategy, self._root = adversary, strategy, root
        self._most_calls = most_calls
        #: The root of the runs' shared seeds and samples.
        self.shared_root = root
        #: By trial. They are kept, since one that is revealed lazily depends on the first order.
        self.instances: dict[int, Instance] = {}

    def draw(self, trial: int) -> Sequence[Any]:
        """Draw a trial's instance, and return its queries."""
        case = Simulator(self._adversary, self._strategy, 0).draw(TrialSeed(self._root, trial))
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
            given = (call.name, call.charge, *(call.arguments or ()), *call.keywords.values())
            if call.charge:
                calls.update(b"/".join(map(_as_bytes, given)))
            if is_users_oracle and len(seen.replies) < _REPLIES_KEPT:
                seen.replies.append((b"/".join(map(_as_bytes, given)), of_state(call.reply, ())))

        def intercept(oracle: Oracle) -> Watched:
            oracles.append(oracle)
            return Watched(oracle, note, self._most_calls)

        oracles: list[Oracle] = []
        is_users_oracle = not instance.oracle_type.__module__.startswith("lcasim.")
        simulator = Simulator(self._adversary, self._strategy, run.budget)
        simulator.intercept = intercept
        is_thorough = self._most_calls == inf
        before, result = global_generators() if is_thorough else {}, None
        try:
            result = simulator.run(
                instance, run.query, TrialSeed(self.shared_root, run.trial), run.number
            )
            if result is not OVERRAN:
                seen.answer = self._apply(result, instance, run, seen) if run.batch else result
        except CannotRun:
            raise
        except (Exception, SystemExit) as error:
            seen.exception = user_traceback(error)
        seen.overrun = (seen.overrun or "BudgetExceeded was raised") if result is OVERRAN else ""
        if is_thorough:
            seen.generators = {k: v for k, v in global_generators().items() if v != before[k]}
        seen.calls, seen.cost = calls.digest(), sum(run.budget - one.remaining for one in oracles)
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
    adversary: Packed, strategy: Packed, root: bytes, instances: bytes, runs: list[RunSpec]
) -> list[Seen]:
    """The part of a check that runs in a fresh process."""
    tracer = Tracer(adversary.open(), strategy.open(), root)
    tracer.instances = pickle.loads(instances)
    return [tracer.observe(run) for run in runs]
