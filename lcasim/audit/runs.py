"""Make chosen runs, record all that should be the same whenever one is made again, and compare."""

import reprlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from hashlib import blake2b
from math import inf
from numbers import Integral
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lcasim.audit.calls import Call, WatchedOracle
from lcasim.audit.private_randomness import global_generators
from lcasim.model.answers import are_different, listed, where_different
from lcasim.model.errors import INTERRUPTIONS, BudgetExceeded, CannotRun, user_traceback
from lcasim.model.observer import Observer
from lcasim.model.oracle import Instance, Oracle
from lcasim.model.rules import Rule, apply_rule
from lcasim.model.trial import OVERRAN, Simulator, raise_caught_refusal
from lcasim.plugins.values import digest_of_values

_QUERIES_PER_TRIAL = 12
_OTHER_ITEMS_IN_BATCH = 500  # a thorough check shows a planner's rule these too
_CALLS_IN_BRIEF = 100  # a brief check records only the first calls of a run
_REPLIES_KEPT = 100
_OTHER_CALLS = "it made other oracle calls"


@dataclass(frozen=True)
class RunSpec:
    """One run. A planner has no query, and its rule is applied to `batch`."""

    budget: int
    trial: int
    number: int
    query: Any = None
    batch: tuple[Any, ...] = ()

    @property
    def asked(self) -> str:
        return "the plan" if self.batch else f"query {self.query}"

    def __str__(self) -> str:
        return f"budget {self.budget}, trial {self.trial}, {self.asked}"


@dataclass
class RunRecord:
    """What one run did."""

    answer: Any = None
    cost: int = 0
    #: A digest of the charged calls and their arguments.
    calls: bytes = b""
    #: The first calls to an oracle of the user's own, each with a digest of its reply.
    replies: list[tuple[bytes, str | None]] = field(default_factory=list)
    #: The state in which the run left each global generator that it used.
    generators: dict[str, int] = field(default_factory=dict)
    # Each of these describes a fault, and is empty if the run did not have it.
    overrun: str = ""
    exception: str = ""
    peek: str = ""
    looks_across: str = ""

    def difference_from(self, other: "RunRecord") -> str | None:
        """How the same run went differently the second time, if it did."""
        if self._met_noise(other):
            return None
        mine, theirs = self.answer, other.answer
        if isinstance(mine, np.ndarray) and np.shape(mine) == np.shape(theirs) != ():
            if changed := int(where_different(mine, np.asarray(theirs)).sum()):
                return f"its rule changed {changed:,} of {len(mine):,} answers"
        elif are_different(mine, theirs):
            return f"it {self._outcome()}, then it {other._outcome()}"
        if self.cost != other.cost:
            return f"it spent {self.cost:,}, then {other.cost:,} on its calls"
        if self.calls != other.calls:
            return _OTHER_CALLS
        return None

    def _met_noise(self, other: "RunRecord") -> bool:
        """Whether one call got two replies. The oracle is then a noisy one, and runs may differ."""
        pairs = zip(self.replies, other.replies, strict=False)
        for (call, reply), (other_call, other_reply) in pairs:
            if call != other_call:
                return False
            if reply != other_reply:
                return True
        return False

    def _outcome(self) -> str:
        if self.overrun:
            return "went over its budget"
        if self.exception:
            return "raised"
        return f"answered {reprlib.repr(self.answer)}"


Records = Mapping[RunSpec, RunRecord]


def first_difference(one: Records, other: Records) -> tuple[RunSpec, str] | None:
    """A run that went differently, and how. A changed answer or cost says more than other calls."""
    found = [(run, how) for run in one if (how := one[run].difference_from(other[run]))]
    return min(found, key=lambda entry: entry[1] == _OTHER_CALLS, default=None)


class RunRecorder:
    """Makes single runs of a row's strategy. A brief one records less, and so is faster."""

    def __init__(self, row: Simulator, *, thorough: bool) -> None:
        self._row = row
        self._is_thorough = thorough
        #: The root of the runs' shared seeds and samples.
        self.root_of_runs = row.root
        #: By trial. They are kept, since one that is drawn lazily depends on the first order.
        self.instances: dict[int, Instance] = {}

    def choose_runs(self, trial: int, budget: int) -> list[RunSpec]:
        """Draw a trial's instance, and pick some of its runs."""
        is_whole = self._row.adversary.whole
        queries = self._draw(trial)
        if is_whole:
            queries = listed(queries)
        chosen = _some_of(queries, _QUERIES_PER_TRIAL, trial)
        if self._row.is_planner and self._is_thorough:
            others = range(self._row.adversary.n) if isinstance(chosen[0], Integral) else queries
            chosen += _some_of(others, _OTHER_ITEMS_IN_BATCH, trial)
            batch = tuple(dict.fromkeys(chosen))
            return [RunSpec(budget, trial, number, batch=batch) for number in range(2)]
        if self._row.is_planner and is_whole:
            return [RunSpec(budget, trial, 0, batch=tuple(chosen))]
        return [RunSpec(budget, trial, number, query) for number, query in enumerate(chosen)]

    def _draw(self, trial: int) -> Sequence[Any]:
        case = self._row.draw(self._row.seed(trial))
        self.instances[trial] = case.instance
        return case.queries

    def record(self, runs: Iterable[RunSpec], deadline: float = inf) -> dict[RunSpec, RunRecord]:
        """Make the runs in this order, until the deadline but at least one."""
        records = {}
        for run in runs:
            records[run] = self._record_one(run)
            if perf_counter() > deadline:
                break
        return records

    def _record_one(self, run: RunSpec) -> RunRecord:
        if run.trial not in self.instances:
            self._draw(run.trial)
        instance = self.instances[run.trial]
        record = RunRecord()
        simulator = Simulator(
            self._row.adversary,
            self._row.strategy,
            run.budget,
            self.root_of_runs,
            switches=self._row.switches,
            observer=_CallRecorder(record, inf if self._is_thorough else _CALLS_IN_BRIEF),
        )
        generators_before = global_generators() if self._is_thorough else {}
        answer = None
        try:
            answer = simulator.run(instance, run.query, simulator.seed(run.trial), run.number)
            if answer is OVERRAN:
                record.overrun = record.overrun or "BudgetExceeded was raised"
            elif run.batch:
                record.answer = self._answers_of_rule(answer, instance, run, record)
            else:
                record.answer = answer
        except (CannotRun, *INTERRUPTIONS):
            raise
        except BaseException as error:
            record.exception = user_traceback(error)
        if answer is not OVERRAN:
            record.overrun = ""  # a run may catch BudgetExceeded
        if self._is_thorough:
            for name, state in global_generators().items():
                if state != generators_before[name]:
                    record.generators[name] = state
        return record

    def _answers_of_rule(
        self, rule: Rule, instance: Instance, run: RunSpec, record: RunRecord
    ) -> NDArray[Any]:
        """The rule's answers to the batch, which must not change in smaller or reversed ones."""
        adversary = self._row.adversary
        batch = np.array(run.batch)
        answers = apply_rule(rule, adversary, instance, batch.copy())
        for places in _parts_of_batch(answers, run.trial):
            again = apply_rule(rule, adversary, instance, batch[places])
            changed = where_different(again, answers[places])
            if changed.any() and not record.looks_across:
                k = int(changed.argmax())
                record.looks_across = (
                    f"item {batch[places[k]]} got {answers[places[k]]} in a batch of "
                    f"{len(batch):,}, and {again[k]} in another of {len(places):,}"
                )
        raise_caught_refusal()
        return answers


def _parts_of_batch(answers: NDArray[Any], trial: int) -> list[NDArray[Any]]:
    """Some single places, then all the places backwards, and then every second one."""
    places = np.arange(len(answers))
    stride = 97  # so that successive trials try other places
    unlike_first = places[where_different(answers, np.broadcast_to(answers[:1], answers.shape))]
    singles = np.unique([*places[:3], *unlike_first[:3], *places[trial % stride :: stride][:4]])
    return [*singles.reshape(-1, 1), places[::-1], places[::2]]


def _some_of(queries: Any, most: int, trial: int) -> list[Any]:
    if len(queries) <= most:
        return list(queries)
    places = np.random.default_rng(trial).choice(len(queries), most, replace=False)
    return [queries[place] for place in places.tolist()]


class _CallRecorder(Observer):
    """Writes the calls of one run into its record."""

    def __init__(self, record: RunRecord, most_calls: float) -> None:
        self._record = record
        self._most_calls = most_calls
        self._digest = blake2b()
        self._keeps_replies = False

    def call_strategy(
        self, strategy: Callable[..., Any], oracle: Oracle, arguments: tuple[Any, ...]
    ) -> Any:
        self._keeps_replies = not type(oracle).__module__.startswith("lcasim.")
        try:
            return strategy(WatchedOracle(oracle, self._note, self._most_calls), *arguments)
        finally:
            self._record.cost = oracle.budget - oracle.remaining
            self._record.calls = self._digest.digest()

    def _note(self, call: Call) -> None:
        record = self._record
        if call.name.startswith("_") and not call.name.startswith("__"):
            record.peek = f"it read oracle.{call.name}"
        if isinstance(call.reply, BudgetExceeded):
            record.overrun = f"in {call.name}, {call.reply}"
        if call.charge:
            self._digest.update(_call_as_bytes(call))
        if self._keeps_replies and len(record.replies) < _REPLIES_KEPT:
            record.replies.append((_call_as_bytes(call), digest_of_values(call.reply, ())))


def _call_as_bytes(call: Call) -> bytes:
    parts = [call.name, call.charge, *(call.arguments or ()), *call.keywords.values()]
    return b"/".join(map(_argument_as_bytes, parts))


def _argument_as_bytes(argument: Any) -> bytes:
    """Anything but numbers and text is left out, since it may print its address."""
    if isinstance(argument, (int, float, str, range, np.number)):
        return str(argument).encode()
    if isinstance(argument, (np.ndarray, list, tuple)):
        with suppress(ValueError):  # its rows may differ in length
            array = np.asarray(argument)
            if array.dtype != object:
                return array.tobytes()
    return b""
