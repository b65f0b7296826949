"""Tabulate an adversary: what each run could see, and which answers each judge accepts.

Everything is read through real oracles and judges, so the solver knows no problem.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import islice
from math import lcm, prod
from numbers import Rational
from typing import Any, NamedTuple, NoReturn

from lcasim.exact.answers import (
    choices_of,
    distinct_queries,
    require_all_answers_listed,
    right_answers,
    storable,
)
from lcasim.exact.walk import plain, reply_to
from lcasim.model.adversary import Adversary, Case
from lcasim.model.cases import exact_probability, listed_cases, require_sum_of_one
from lcasim.model.errors import BudgetExceeded, InputError
from lcasim.model.oracle import Oracle
from lcasim.model.randomness import TrialSeed, root_key

MAX_N = 100_000
MAX_CASES = 20_000
MAX_REPLIES = 500_000
MAX_RULINGS = 200_000
_FEW_REPLIES = 1000
_PROBE = frozenset({"probe"})
#: Decision trees use no randomness, so any seed will do.
SEED = TrialSeed(root_key(0), 0)

Call = tuple[str, tuple[Any, ...]]  # an oracle's method, and its arguments


class Run(NamedTuple):
    """The run for one query of one case."""

    case: int
    #: Among the distinct queries of that case.
    position: int


@dataclass
class Root:
    """A query with its free facts: all that a run knows when it starts.

    A set of this root's cases is an int, whose bit b stands for `cases[b]`.
    """

    start: tuple[Any, ...]
    #: Every answer that some case allows. The solver refers to an answer by its position here.
    choices: list[Any] = field(default_factory=list)
    #: For each of those answers, the cases that allow it. That is usually all of them.
    allowed_in: list[int] = field(default_factory=list)
    #: The runs that start like this, which are of different cases.
    cases: list[Run] = field(default_factory=list)
    #: For each call, the cases that give each reply.
    replies: dict[Call, dict[Any, int]] = field(default_factory=dict)
    _positions: dict[tuple[type, Any], int] = field(default_factory=dict)

    @property
    def all_cases(self) -> int:
        return (1 << len(self.cases)) - 1

    def add_run(self, run: Run, choices: list[Any]) -> dict[int, Any]:
        """Returns the run's own choices, by their positions in the root's."""
        numbered = {}
        for choice in choices:
            position = self._positions.setdefault((type(choice), choice), len(self.choices))
            if position == len(self.choices):
                self.choices.append(choice)
                self.allowed_in.append(0)
            self.allowed_in[position] |= 1 << len(self.cases)
            numbered[position] = choice
        self.cases.append(run)
        return numbered


@dataclass(kw_only=True)
class Game:
    #: The names of the free facts.
    facts: tuple[str, ...]
    cases: list[Case]
    #: The probability of each case, as a share of `sum(weights)`.
    weights: list[int]
    #: Whether the adversary gave exact probabilities.
    exact: bool
    roots: list[Root] = field(default_factory=list)
    #: For each case, the roots of its runs.
    runs: list[tuple[int, ...]] = field(default_factory=list)
    #: For each case, the right answers to its runs, as positions in each root's `choices`.
    right_answers: list[set[tuple[int, ...]]] = field(default_factory=list)

    @property
    def has_single_queries(self) -> bool:
        return all(len(runs) == 1 for runs in self.runs)

    @property
    def has_hidden_choices(self) -> bool:
        """Whether a run may have to probe to learn which answers it is allowed to give."""
        return any(cases != root.all_cases for root in self.roots for cases in root.allowed_in)


def too_large(adversary: Adversary, size: str, limit: int) -> NoReturn:
    raise InputError(
        f"the game is too large to solve exactly: with n = {adversary.n:,} it has {size}, and "
        f"the limit is {limit:,}. Try a smaller n or budget."
    )


def tabulate(adversary: Adversary, budget: int) -> Game:
    every_case = listed_cases(adversary)
    if adversary.n > MAX_N:
        too_large(adversary, f"{adversary.n:,} items or vertices", MAX_N)
    listed = _few_cases(adversary, every_case)
    require_all_answers_listed(adversary)
    weights, exact = _weights(adversary, [probability for probability, _ in listed])
    cases = [case for _, case in listed]
    facts = cases[0].instance.oracle_type.free_facts
    game = Game(facts=facts, cases=cases, weights=weights, exact=exact)
    options_by_case = _add_roots(game, adversary)
    rulings = sum(prod(map(len, options)) for options in options_by_case)
    if rulings > MAX_RULINGS:
        size = f"{rulings:,}" if rulings < 10**15 else f"over 2^{rulings.bit_length() - 1}"
        too_large(adversary, f"{size} combinations of answers to judge", MAX_RULINGS)
    if budget:
        read_replies(game, adversary, budget)
    for case, options in zip(cases, options_by_case, strict=True):
        game.right_answers.append(set(right_answers(adversary, case, options)))
    return game


def _few_cases(adversary: Adversary, cases: Iterable[tuple[Any, Case]]) -> list[tuple[Any, Case]]:
    """The cases, refused as soon as they pass a limit, so that they never fill the memory."""
    listed: list[tuple[Any, Case]] = []
    runs = 0
    for probability, case in cases:
        listed.append((probability, case))
        runs += len(case.queries)
        if len(listed) > MAX_CASES:
            size = f"more than {MAX_CASES:,} cases"
            if 1e-18 < (mass := sum(probability for probability, _ in listed)) < 1:
                size += f" (about {round(len(listed) / mass):,}, if the rest are as likely)"
            too_large(adversary, size, MAX_CASES)
        if runs > MAX_RULINGS:
            size = f"{runs:,} queries in its first {len(listed):,} cases"
            too_large(adversary, size, MAX_RULINGS)
    return listed


def _weights(adversary: Adversary, probabilities: list[Any]) -> tuple[list[int], bool]:
    exact = all(isinstance(probability, Rational) for probability in probabilities)
    shares = list(map(exact_probability, probabilities))
    require_sum_of_one(adversary, sum(shares, Fraction(0)), exact)
    scale = lcm(*{share.denominator for share in shares})
    return [int(share * scale) for share in shares], exact


def oracle_of(case: Case, query: Any, budget: int) -> Oracle:
    return case.instance.oracle_type(case.instance, query, budget, _PROBE, SEED, 0)


def start_of(case: Case, query: Any) -> tuple[Any, ...]:
    """The query and the free facts."""
    oracle = oracle_of(case, query, 0)
    return plain(query), *(plain(getattr(oracle, name)) for name in oracle.free_facts)


def replies_if_few(case: Case) -> list[Any]:
    """The reply to each probe, if the instance lists them and they are few."""
    with suppress(NotImplementedError, BudgetExceeded):
        calls = list(islice(case.instance.probes(), _FEW_REPLIES + 1))
        if len(calls) <= _FEW_REPLIES:
            return [reply_to(oracle_of(case, case.queries[0], 1), *call) for call in calls]
    return []


def _add_roots(game: Game, adversary: Adversary) -> list[list[dict[int, Any]]]:
    """Returns, for each run of each case, the answers that it may give."""
    root_numbers: dict[tuple[Any, ...], int] = {}
    options_by_case = []
    answers_listed = 0
    for number, case in enumerate(game.cases):
        if case.instance.oracle_type.free_facts != game.facts:
            raise InputError("the cases' oracles have different free_facts, and must agree")
        roots = []
        options = []
        for position, query in enumerate(distinct_queries(case)):
            start = storable(start_of(case, query), "a query or a free fact")
            if start not in root_numbers:
                root_numbers[start] = len(game.roots)
                game.roots.append(Root(start))
            roots.append(root_numbers[start])
            choices = choices_of(adversary, case, query, MAX_RULINGS)
            options.append(game.roots[roots[-1]].add_run(Run(number, position), choices))
            answers_listed += len(choices) - 1
            if answers_listed > MAX_RULINGS:  # there are then more combinations still
                size = f"over {MAX_RULINGS:,} combinations of answers to judge"
                too_large(adversary, size, MAX_RULINGS)
        game.runs.append(tuple(roots))
        options_by_case.append(options)
    return options_by_case


def _list_calls(game: Game, adversary: Adversary) -> None:
    """A run may make any call that one of its root's instances lists."""
    cases = game.cases
    replies = 0
    for root in game.roots:
        for number, _ in root.cases:
            try:
                calls: Iterable[Call] = cases[number].instance.probes()
            except NotImplementedError as error:
                raise InputError(f"{error}, so the game cannot be solved exactly") from None
            for call in calls:
                if call not in root.replies:
                    root.replies[storable(plain(call), "a probe")] = {}
                    replies += len(root.cases)
                    if replies > MAX_REPLIES:
                        size = f"{len(cases):,} cases and over {MAX_REPLIES:,} replies to tabulate"
                        too_large(adversary, size, MAX_REPLIES)


def read_replies(game: Game, adversary: Adversary, budget: int) -> None:
    """Make every call of every root on each of its cases, each with an oracle of its own."""
    _list_calls(game, adversary)
    cases = game.cases
    queries = [distinct_queries(case) for case in cases]
    for root in game.roots:
        for bit, (number, position) in enumerate(root.cases):
            for (method, arguments), groups in root.replies.items():
                oracle = oracle_of(cases[number], queries[number][position], budget)
                try:
                    reply = storable(reply_to(oracle, method, arguments), f"a reply to {method}")
                except BudgetExceeded:
                    reply = None
                if oracle.remaining != budget - 1:
                    raise InputError(
                        f"probes() lists {method}{arguments}, which does not cost 1 in case "
                        f"{number}. The exact solver takes calls of cost 1 only."
                    )
                groups[reply] = groups.get(reply, 0) | 1 << bit
