"""The solver on users' adversaries, against a search of every strategy."""

from fractions import Fraction
from itertools import chain, permutations, product

import numpy as np
import pytest

import lcasim
from adversaries.all_knapsacks import AllKnapsacks
from adversaries.or_adaptive import OrAdaptive
from adversaries.or_reduction import OrExact
from adversaries.pisinger import Pisinger
from adversaries.random_pair import RandomPair
from lcasim.exact import best_strategy
from lcasim.graphs.oracle import GraphInstance


class Listed(lcasim.Adversary):
    def __init__(self, listed, n=3, answers=(True, False), whole=False):
        self.listed, self.n, self.answers, self.whole = listed, n, answers, whole

    def cases(self):
        return self.listed

    def choices(self, query):
        return self.answers

    def answer(self, value):
        return value


class WordOracle(lcasim.Oracle):
    def letter(self, i):
        self.charge("probe", 1)
        return self._instance.word[i]


class Word(lcasim.Instance):
    oracle_type = WordOracle

    def __init__(self, word):
        self.word, self.n = word, len(word)

    def probes(self):
        return [("letter", (i,)) for i in range(self.n)]


def word_case(word, queries, right):
    return lcasim.Case(
        Word(word), queries, lambda _, answers: tuple(answers[q] for q in queries) in right
    )


def behaviours(words, budget, answers):
    """Every list of answers to these words that some decision tree gives. Nothing is pruned."""
    found = {(answer,) * len(words) for answer in answers}
    for i in range(len(words[0]) if budget else 0):
        sides = [[w for w in words if w[i] == letter] for letter in {w[i] for w in words}]
        for parts in product(*(behaviours(side, budget - 1, answers) for side in sides)):
            given = dict(zip(chain(*sides), chain(*parts), strict=True))
            found.add(tuple(given[word] for word in words))
    return found


def random_game(rng, queries, answers):
    """Rows of (probability, word, the queries asked, their right answers)."""
    weights = rng.integers(1, 9, size=8).tolist()
    words = sorted({"".join(rng.choice(list("ab"), 4)) for _ in range(5)})
    rows = []
    for weight in weights:
        asked = tuple(rng.permutation(queries)[: rng.integers(1, queries + 1)].tolist())
        right = {given for given in product(answers, repeat=len(asked)) if rng.random() < 0.45}
        rows.append((Fraction(weight, sum(weights)), words[rng.integers(len(words))], asked, right))
    return words, rows


@pytest.mark.slow
@pytest.mark.parametrize(
    ("queries", "answers", "budget"),
    [(1, (0, 1, 2), 2), (2, (0, 1), 2), (2, ("red", "green", "blue"), 1), (3, (0, 1), 1)],
)
def test_random_games_match_a_search_of_every_strategy(queries, answers, budget):
    rng = np.random.default_rng(queries)
    for _ in range(12):
        words, rows = random_game(rng, queries, answers)
        least = min(
            sum(
                chance
                for chance, word, asked, right in rows
                if tuple(trees[q][words.index(word)] for q in asked) not in right
            )
            for trees in product(behaviours(words, budget, answers), repeat=queries)
        )
        best = best_strategy(Listed([(p, word_case(*r)) for p, *r in rows], 4, answers), budget)
        assert (best.error, best.lower_bound, best.proven) == (least, least, True)


@pytest.mark.slow
@pytest.mark.parametrize(("queries", "answers"), [(1, (0, 1, 2)), (2, (0, 1)), (3, (0, 1))])
def test_random_worst_cases_match_the_whole_matrix_game(queries, answers):
    from scipy.optimize import linprog

    rng = np.random.default_rng(5)
    for _ in range(8):
        words, rows = random_game(rng, queries, answers)
        rows = [(p, word, asked, right or {(0,) * len(asked)}) for p, word, asked, right in rows]
        wins = {
            tuple(tuple(trees[q][words.index(w)] for q in asked) in ok for _, w, asked, ok in rows)
            for trees in product(behaviours(words, 1, answers), repeat=queries)
        }
        cover = linprog(np.ones(len(wins)), -np.array([*wins], float).T, -np.ones(len(rows))).fun
        adversary = Listed([(p, word_case(*r)) for p, *r in rows], 4, answers)
        best = best_strategy(adversary, 1, worst_case=True)
        assert best.error == best.lower_bound == pytest.approx(1 - 1 / cover, abs=1e-9)


def symmetric_game(rng, n):
    """Every relabelling of a few random cases."""
    rows = []
    for _ in range(3):
        word, weight = rng.choice(list("aaabc"), n), int(rng.integers(1, 5))
        right = {given for given in product((0, 1), repeat=2) if rng.random() < 0.4} or {(0, 1)}
        moved = {("".join(word[[*p]]), (p.index(0), p.index(1))) for p in permutations(range(n))}
        rows += [(weight, *row, right) for row in sorted(moved)]
    return rows


@pytest.mark.slow
@pytest.mark.parametrize("worst_case", [False, True])
@pytest.mark.parametrize("flaw", ["none", "missing case", "other weight", "other judge"])
def test_symmetry_never_changes_the_value(flaw, worst_case, monkeypatch):
    rng = np.random.default_rng(len(flaw))
    for budget in (0, 1, 1, 2):
        (weight, word, asked, right), *rows = symmetric_game(rng, 3)
        if flaw != "missing case":
            right = right ^ {(1, 1)} if flaw == "other judge" else right
            rows.append((weight + 20 * (flaw == "other weight"), word, asked, right))
        total = sum(row[0] for row in rows)
        adversary = Listed([(Fraction(w, total), word_case(*r)) for w, *r in rows], 3, (0, 1))
        best = best_strategy(adversary, budget, worst_case=worst_case)
        with monkeypatch.context() as patch:
            patch.setattr("lcasim.exact.symmetry._MOST_WORK", 0)
            blind = best_strategy(adversary, budget, worst_case=worst_case)
        assert best.error == best.lower_bound == blind.error == blind.lower_bound
        if worst_case:
            is_symmetric = flaw in ("none", "other weight")
            assert ("shuffles the labels 0 to 2" in best.trees()) == is_symmetric


def test_a_difference_below_the_default_gap_of_highs_is_found():
    # Three queries cannot differ pairwise, so the lightest of the three cases is lost.
    differ = {(True, False), (False, True)}
    for weights in ([10**6, 10**6 + 1, 10**6 + 2], [10**6 + 2, 10**6, 10**6 + 1]):
        pairs = zip(weights, [(0, 1), (1, 2), (0, 2)], strict=True)
        listed = [(Fraction(w, sum(weights)), word_case("a", asked, differ)) for w, asked in pairs]
        best = best_strategy(Listed(listed), 0)
        assert best.error == best.lower_bound == Fraction(10**6, sum(weights))


@pytest.mark.parametrize("chances", [(1 / 3, 1 / 3, 1 / 3), (0.5**0.5, 0.2, 0.8 - 0.5**0.5)])
def test_float_probabilities_give_floats(chances):
    pairs = zip(chances, [(0, 1), (1, 2), (0, 2)], strict=True)
    differ = {(True, False), (False, True)}
    best = best_strategy(Listed([(p, word_case("a", asked, differ)) for p, asked in pairs]), 0)
    assert best.proven
    assert isinstance(best.error, float)
    assert best.error == pytest.approx(min(chances), abs=1e-15)
    assert best.error - 1e-9 <= best.lower_bound <= best.error


class Star(GraphInstance):
    def __init__(self, leaves):
        self.n, self.lists = 4, [list(leaves)] + [[0] * (v in leaves) for v in (1, 2, 3)]

    def degree(self, v):
        return len(self.lists[v])

    def neighbor(self, v, i):
        return self.lists[v][i] if i < self.degree(v) else None


def test_a_missing_neighbour_is_a_reply_like_any_other():
    # Is there no second leaf, is it 2, or is it 3? Only neighbor(0, 1) tells all three apart.
    listed = [
        (Fraction(1, 3), lcasim.Case(Star(leaves), [(0, 1)], lambda _, a, k=k: a[0, 1] == k))
        for k, leaves in enumerate([(1,), (1, 2), (1, 3)])
    ]
    adversary = Listed(listed, 4, (0, 1, 2))
    assert best_strategy(adversary, 0).error == Fraction(2, 3)
    best = best_strategy(adversary, 1)
    assert best.error == 0
    assert "neighbor(0, 1)\n    if IndexError: answer 0" in best.trees()


def test_whole_solutions():
    # One of three items has profit 2, the rest 1, and only one fits. A 2 says yes and a 1 no,
    # which fails only when every profit is 1. With two probes each, the items can settle that.
    profits = [(2, 1, 1), (1, 2, 1), (1, 1, 2), (1, 1, 1)]
    cases = [lcasim.Case(lcasim.Knapsack(p, [1] * 3, 1), range(3), lcasim.optimal) for p in profits]
    adversary = Listed([(Fraction(1, 4), case) for case in cases], whole=True)
    errors = [best_strategy(adversary, q).error for q in range(3)]
    assert errors == [Fraction(1, 4), Fraction(1, 4), 0]


def test_a_query_asked_twice_is_one_query():
    listed = [(Fraction(1, 2), word_case("a", (0, 0), {(bit, bit)})) for bit in (True, False)]
    assert best_strategy(Listed(listed), 1, worst_case=True).error == Fraction(1, 2)


class ListedAdaptive(OrAdaptive):
    def cases(self):
        yield 1, self.draw(None)


class FreeProbe(Word):
    def probes(self):
        return [("hash", (0,))]


YES = word_case("a", (0,), {(True,)})


def alone(instance=YES.instance, queries=(0,), judge=YES.judge, **params):
    return Listed([(1, lcasim.Case(instance, queries, judge))], **params)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("adversary", "budget", "message"),
    [
        (Pisinger(5), 1, "Pisinger does not list its cases"),
        (Listed([(Fraction(1, 2), YES)]), 1, "sum to 1/2, and must sum to 1"),
        (Listed([(0.5, YES), (0.5001, YES)]), 1, "sum to 1.0001"),
        (Listed([]), 1, "sum to 0"),
        (Listed([(2, YES), (-1, YES)]), 1, "the probability -1"),
        (Listed([(float("nan"), YES)]), 1, "the probability nan"),
        (Listed([YES]), 1, r"must give \(probability, lcasim.Case\)"),
        (alone(queries=()), 1, "no queries"),
        (alone(answers=()), 1, "gave no answers"),
        (alone(judge=lambda *_: None), 1, "a judge must return"),
        (alone(FreeProbe("a")), 1, "does not cost 1"),
        (alone(Word([object()])), 1, "a reply to letter holds <object"),
        (ListedAdaptive(4), 1, "do not adapt"),
        (OrExact(4), -1, "the budget must be a whole number"),
        (OrExact(4), 1.5, "the budget must be a whole number"),
        (RandomPair(10**9), 1, "too large.*1,000,000,000 items"),
        (RandomPair(1000), 1, r"too large.*more than 20,000 cases \(about 1,998,000"),
        (AllKnapsacks(30), 0, r"too large.*about 2.1·10\^14 cases"),
        (AllKnapsacks(10**5, queries=2), 0, r"too large.*10\^47721 cases"),
        (OrExact(2000), 1, "too large.*2,000 cases and over 500,000 replies"),
        (OrExact(60), 20, r"too large.*about 10\^17 moves"),
        (RandomPair(25), 3, "too large.*terms in its MILP"),
        (alone(queries=range(100)), 0, r"too large.*2\^100 combinations"),
    ],
)
def test_refusals(adversary, budget, message):
    with pytest.raises(lcasim.InputError, match=message):
        best_strategy(adversary, budget)
