"""`run` notices the mistakes that docs/checks.md lists, and leaves correct code alone."""

from fractions import Fraction

import pytest

import lcasim

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def run(adversary, *strategies, **keys):
    experiment = {"adversary": adversary, "strategies": list(strategies), "budgets": [1]}
    return lcasim.run({"trials": 40, "experiment": [experiment | keys]}, progress=False)


def case_where_yes_is(right):
    instance = lcasim.SparseKnapsack(2, 1, (1, 1), {})
    return lcasim.Case(instance, [0], lambda instance, answers: answers[0] == right)


class ListedAsFair(lcasim.Adversary):
    """In `cases`, yes is wrong half of the time. In `draw` it is wrong with probability `drawn`."""

    n = 2

    def __init__(self, drawn: float = 0.5, listed_cases: int = 20, stream: int = 0):
        self.drawn = drawn
        self.listed_cases = listed_cases

    def draw(self, rng):
        return case_where_yes_is(rng.random() >= self.drawn)

    def cases(self):
        for number in range(self.listed_cases):
            yield Fraction(1, self.listed_cases), case_where_yes_is(number % 2 == 0)


@pytest.mark.parametrize(("drawn", "is_warned"), [(0.25, True), (0.5, False), (0.75, True)])
def test_draw_may_err_neither_less_nor_more_often_than_cases(drawn, is_warned):
    [row] = run({"name": ListedAsFair, "drawn": drawn}, "always-yes", exact=True)
    assert row["error_exact"] == "1/2"
    assert bool(row["warnings"]) == is_warned


@pytest.mark.slow
def test_draw_may_differ_from_cases_by_chance():
    # Each stream gives other trials. A test at a risk of 5% would warn of some of these rows.
    adversaries = {"name": ListedAsFair, "listed_cases": 2, "stream": list(range(40))}
    rows = run(adversaries, "always-yes", exact=True)
    assert [row["error_exact"] for row in rows] == ["1/2"] * 40
    assert not any(row["warnings"] for row in rows)


class TwoRivals(lcasim.Adversary):
    """Two equal items of which one fits. They are asked in the order 0, 1."""

    n = 2

    def draw(self, rng):
        return lcasim.Case(lcasim.SparseKnapsack(2, 1, (1, 1), {}), [0, 1], lcasim.maximal)


def test_state_that_shows_only_when_the_order_is_reversed():
    last = {"trial": None, "query": None}

    def gives_way_to_the_query_before(oracle, query):
        trial = oracle.hash(0)
        follows = last["trial"] == trial and last["query"] < query
        last.update(trial=trial, query=query)
        return not follows

    def stateless(oracle, query):
        return query == 0

    with_state, without = run(TwoRivals, gives_way_to_the_query_before, stateless)
    assert with_state["errors"] == without["errors"] == 0
    assert with_state["warnings"]
    assert not without["warnings"]


def test_a_floor_binds_only_a_strategy_all_of_whose_access_it_covers():
    @lcasim.strategy(access={"probe", "totals"})
    def reads_the_total(oracle, query):
        return oracle.total_profit < 1

    def peeks(oracle, query):
        return oracle._instance.total_profit < 1

    allowed, cheating = run({"name": "or-exact", "n": 100}, reads_the_total, peeks)
    assert allowed["errors"] == cheating["errors"] == 0
    assert not allowed["warnings"]
    assert cheating["warnings"]
