"""What the solver may call proven, and when a saved distribution may run."""

import json
from fractions import Fraction

import networkx as nx
import pytest
from running import config, simulate

import lcasim


class Triangle(lcasim.Adversary):
    n = 3
    whole = True

    def answer(self, value):
        return value

    def cases(self):
        graph = lcasim.Graph(nx.cycle_graph(3))
        yield 1, lcasim.Case(graph, range(3), lambda _, colors: len(set(colors)) == 3)

    def draw(self, rng):
        return next(self.cases())[1]


class WithChoices(Triangle):
    def choices(self, query):
        return [(), (0,), 2**63]


class WiderAgain(WithChoices):
    def answer(self, value):
        return str(value)


class BuiltInAnswer(WithChoices):
    answer = staticmethod(hash)


class OwnAnswers(lcasim.WholeGraph):
    def answer(self, value):
        return value


@pytest.mark.parametrize(
    "adversary", [Triangle, WiderAgain, BuiltInAnswer, OwnAnswers(nx.path_graph(2))]
)
def test_answers_that_may_not_all_be_listed_are_refused(adversary):
    with pytest.raises(lcasim.InputError, match="`choices`"):
        lcasim.optimum(adversary, 0)


def test_with_its_choices_the_triangle_is_coloured():
    assert lcasim.optimum(WithChoices, 0).error == 0


def test_the_default_answer_takes_both_values_whatever_choices_lists():
    class OnlyYes(lcasim.Adversary):
        n = 1

        def choices(self, query):
            return [True]

        def cases(self):
            yield 1, lcasim.Case(lcasim.Knapsack([1], [2], 1), [0], lcasim.maximal)

        def draw(self, rng):
            return next(self.cases())[1]

    assert lcasim.optimum(OnlyYes, 0).error == 0


class NamesItsDegree(lcasim.GraphProblem):
    def choices(self, graph, v):
        return range(graph.degree(v) + 1)

    def check(self, graph, v, answer):
        return answer[v] == graph.degree(v)

    def describe_answer(self, answer):
        return f"degree {answer}"


class EdgeOrNot(lcasim.WholeGraph):
    def __init__(self):
        super().__init__(nx.path_graph(2), NamesItsDegree())

    def cases(self):
        for chance, graph in (
            (Fraction(2, 3), nx.path_graph(2)),
            (Fraction(1, 3), nx.empty_graph(2)),
        ):
            yield chance, lcasim.WholeGraph(graph, NamesItsDegree()).draw(None)


def test_a_run_gives_only_answers_that_every_case_like_its_own_allows():
    """Without a probe, 1 may be outside the choices, though it is right more often."""
    assert lcasim.optimum(EdgeOrNot, 0).error == Fraction(2, 3)
    best = lcasim.optimum(EdgeOrNot, 1)
    assert best.error == 0
    assert "degree 1" in best.trees()


PAIR = """
import itertools, lcasim
from fractions import Fraction

class Pair(lcasim.Adversary):
    n = {n}
    def draw(self, rng):
        return list(self.cases())[rng.integers(12)][1]
    def cases(self):
        for (i, j), w in itertools.product(itertools.permutations(range(3), 2), (0.25, 0.75)):
            items = {{i: (0, 0.75), j: (0, w), self.n - 1: (0, {last})}}
            instance = lcasim.SparseKnapsack(self.n, {capacity}, ({profit}, 0), items)
            yield Fraction(1, 12), lcasim.Case(instance, (i, j), {judge})
"""
SOLVED_FOR = {"n": 5000, "capacity": 1, "profit": 0, "last": 0, "judge": "lcasim.maximal"}


@pytest.mark.parametrize(
    "edit",
    [{}, {"capacity": 1.1}, {"n": 5001}, {"profit": 1}, {"last": 2}, {"judge": "lambda *_: True"}],
    ids=str,
)
def test_a_saved_distribution_runs_only_if_nothing_has_changed(edit, write):
    write("pair.py", PAIR.format(**SOLVED_FOR))
    lcasim.optimum("pair.py:Pair", 0, worst_case=True).save("saved.py")
    write("pair.py", "# An edit that changes no case.\n" + PAIR.format(**SOLVED_FOR | edit))
    given = config(adversary="saved.py:hardest", strategies=["always-yes"], trials=5)
    if edit:
        with pytest.raises(lcasim.InputError, match="Solve it again"):
            simulate(given)
    else:
        assert simulate(given).rows[0]["trials"] == 5


RARE = """
import lcasim
from fractions import Fraction

class Rare(lcasim.Adversary):
    n = 2
    def draw(self, rng):
        return next(self.cases())[1]
    def cases(self):
        for chance, profit in (1 - {rare}, 0), ({rare}, 2):
            yield chance, lcasim.Case(lcasim.Knapsack([1, profit], [1, 1], 1), [0], lcasim.optimal)
"""


def test_an_optimum_of_over_4300_digits_is_printed(cli, write):
    write("rare.py", RARE.format(rare="Fraction(1, 10**5000)"))
    printed = json.loads(cli("optimum", "rare.py:Rare", "--budget", 0, "--json").out)
    assert printed["error_exact"] == "1/1" + "0" * 5000
    best = lcasim.optimum("rare.py:Rare", 0)
    assert "1e-5000" in str(best)
    assert "0" * 5000 in repr(best)


def test_a_small_decimal_probability_is_read_as_typed(write):
    write("rare.py", RARE.format(rare="1e-7"))
    assert lcasim.optimum("rare.py:Rare", 0).error == 1e-7
