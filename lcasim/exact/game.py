"""Tabulate an adversary: what each run could see, and which answers each judge accepts.

Everything is read through real oracles and judges, so the solver knows no problem.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from math import lcm, prod
from numbers import Rational
from typing import Any, NoReturn

import numpy as np

from lcasim.exact.walk import plain, reply_to
from lcasim.model.adversary import Adversary, Case, Verdict
from lcasim.model.answers import as_judged, for_queries
from lcasim.model.answers import listed as listed_queries
from lcasim.model.cases import exact_probability, listed_cases, require_certainty
from lcasim.model.errors import BudgetExceeded, InputError
from lcasim.model.oracle import Oracle
from lcasim.model.randomness import TrialSeed, root_key

MAX_N = 100_000
MAX_CASES = 20_000
MAX_REPLIES = 500_000
MAX_RULINGS = 200_000
_PROBE = frozenset({"probe"})
SEED = TrialSeed(root_key(0), 0)

Call = tuple[str, tuple[Any, ...]]  # an oracle's method, and its arguments


@dataclass
class Root:
    """A query with its free facts: all that a run knows when it starts.

    A set of this root's cases is an int, whose bit b stands for `cases[b]`.
    """

    start: tuple[Any, ...]
    choices: list[Any]
    #: Each case that has such a run, and the run's position among that case's runs.
    cases: list[tuple[int, int]] = field(default_factory=list)
    #: For each call, the cases that give each reply.
    replies: dict[Call, dict[Any, int]] = field(default_factory=dict)


@dataclass
class Game:
    facts: tuple[str, ...]
    cases: list[Case]
    roots: list[Root]
    #: The probability of each case, as a share of `sum(weights)`.
    weights: list[int]
    #: For each case, the roots of its runs.
    runs: list[tuple[int, ...]]
    #: For each case, the right answers to its runs, as positions in each root's `choices`.
    allowed: list[set[tuple[int, ...]]]
    #: Whether the adversary gave exact probabilities.
    exact: bool

    @property
    def has_single_queries(self) -> bool:
        return all(len(runs) == 1 for runs in self.runs)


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
    weights, exact = _weights(adversary, [chance for chance, _ in listed])
    cases = [case for _, case in listed]
    game = Game(cases[0].instance.oracle_type.free_facts, cases, [], weights, [], [], exact)
    queries = [list(dict.fromkeys(case.queries)) for case in cases]
    _find_roots(game, adversary, cases, queries, budget)
    rulings = sum(prod(len(game.roots[root].choices) for root in runs) for runs in game.runs)
    if rulings > MAX_RULINGS:
        size = f"{rulings:,}" if rulings < 10**15 else f"over 2^{rulings.bit_length() - 1}"
        too_large(adversary, f"{size} combinations of answers to judge", MAX_RULINGS)
    if budget:
        read_replies(game, adversary, budget)
    for case, asked, roots in zip(cases, queries, game.runs, strict=True):
        choices = [game.roots[root].choices for root in roots]
        game.allowed.append(set(_right_answers(adversary, case, asked, choices)))
    return game


def _few_cases(adversary: Adversary, cases: Iterable[tuple[Any, Case]]) -> list[tuple[Any, Case]]:
    """The cases, refused as soon as they pass a limit, so that they never fill the memory."""
    listed: list[tuple[Any, Case]] = []
    runs = 0
    for chance, case in cases:
        listed.append((chance, case))
        runs += len(case.queries)
        if len(listed) > MAX_CASES:
            size = f"more than {MAX_CASES:,} cases"
            if 1e-18 < (mass := sum(chance for chance, _ in listed)) < 1:
                size += f" (about {round(len(listed) / mass):,}, if the rest are as likely)"
            too_large(adversary, size, MAX_CASES)
        if runs > MAX_RULINGS:
            size = f"{runs:,} queries in its first {len(listed):,} cases"
            too_large(adversary, size, MAX_RULINGS)
    return listed


def _weights(adversary: Adversary, chances: list[Any]) -> tuple[list[int], bool]:
    exact = all(isinstance(chance, Rational) for chance in chances)
    shares = list(map(exact_probability, chances))
    require_certainty(adversary, sum(shares, Fraction(0)), exact)
    scale = lcm(*{share.denominator for share in shares})
    return [int(share * scale) for share in shares], exact


def oracle_of(case: Case, query: Any, budget: int) -> Oracle:
    return case.instance.oracle_type(case.instance, query, budget, _PROBE, SEED, 0)


def _storable(value: Any, what: str) -> Any:
    if isinstance(value, tuple):
        for part in value:
            _storable(part, what)
    elif value != value or not (value is None or type(value) in (bool, int, float, str, bytes)):
        raise InputError(
            f"{what} holds {value!r}, but the exact solver takes only ints, floats, strings, "
            "None, and tuples or lists of these"
        )
    return value


def _find_roots(
    game: Game, adversary: Adversary, cases: list[Case], queries: list[list[Any]], budget: int
) -> None:
    numbers: dict[tuple[Any, ...], int] = {}
    for number, (case, asked) in enumerate(zip(cases, queries, strict=True)):
        if case.instance.oracle_type.free_facts != game.facts:
            raise InputError("the cases' oracles have different free_facts, and must agree")
        roots = []
        for position, query in enumerate(asked):
            oracle = oracle_of(case, query, budget)
            start = (plain(query), *(plain(getattr(oracle, name)) for name in game.facts))
            if _storable(start, "a query or a free fact") not in numbers:
                numbers[start] = len(game.roots)
                game.roots.append(Root(start, _choices(adversary, query)))
            game.roots[numbers[start]].cases.append((number, position))
            roots.append(numbers[start])
        game.runs.append(tuple(roots))


def _choices(adversary: Adversary, query: Any) -> list[Any]:
    where = f"{type(adversary).__name__}.choices({query!r})"
    choices = [_storable(plain(choice), where) for choice in adversary.choices(query)]
    if not choices:
        raise InputError(f"{where} gave no answers")
    return choices


def _list_calls(game: Game, adversary: Adversary) -> None:
    """A run may make any call that one of its root's instances lists."""
    replies, cases = 0, game.cases
    for root in game.roots:
        for number, _ in root.cases:
            try:
                calls: Iterable[Call] = cases[number].instance.probes()
            except NotImplementedError as error:
                raise InputError(f"{error}, so the game cannot be solved exactly") from None
            for call in calls:
                if call not in root.replies:
                    root.replies[_storable(plain(call), "a probe")] = {}
                    replies += len(root.cases)
                    if replies > MAX_REPLIES:
                        size = f"{len(cases):,} cases and over {MAX_REPLIES:,} replies to tabulate"
                        too_large(adversary, size, MAX_REPLIES)


def read_replies(game: Game, adversary: Adversary, budget: int) -> None:
    _list_calls(game, adversary)
    cases = game.cases
    queries = [list(dict.fromkeys(case.queries)) for case in cases]
    for root in game.roots:
        for bit, (number, position) in enumerate(root.cases):
            for (method, arguments), groups in root.replies.items():
                oracle = oracle_of(cases[number], queries[number][position], budget)
                try:
                    reply = _storable(reply_to(oracle, method, arguments), f"a reply to {method}")
                except BudgetExceeded:
                    reply = None
                if oracle.remaining != budget - 1:
                    raise InputError(
                        f"probes() lists {method}{arguments}, which does not cost 1 in case "
                        f"{number}. The exact solver takes calls of cost 1 only."
                    )
                groups[reply] = groups.get(reply, 0) | 1 << bit


def _right_answers(
    adversary: Adversary, case: Case, queries: list[Any], choices: list[list[Any]]
) -> Iterator[tuple[int, ...]]:
    lawful = [[adversary.answer(choice) for choice in options] for options in choices]
    for picks in product(*(range(len(options)) for options in lawful)):
        answers = [options[pick] for options, pick in zip(lawful, picks, strict=True)]
        shown = dict(zip(queries, answers, strict=True))
        if adversary.whole:
            asked = listed_queries(case.queries)
            shown = as_judged(asked, for_queries(asked, answers))
        ruling = case.judge(case.instance, shown)
        if not isinstance(ruling, (Verdict, bool, np.bool_)):
            raise InputError(f"a judge must return True, False or a lcasim.Verdict, got {ruling!r}")
        if isinstance(ruling, Verdict) and ruling.undecided:
            raise InputError(f"the judge left a ruling undecided: {ruling.reason}")
        if ruling:
            yield picks
