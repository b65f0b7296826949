"""The adaptive and the normalised OR, against their floors."""

from fractions import Fraction
from itertools import combinations
from math import sqrt

import pytest

import lcasim
from adversaries.or_adaptive import OrAdaptive
from adversaries.or_normalized import OrNormalized, or_blocks
from adversaries.or_reduction import or_minimax, or_scan
from lcasim.knapsack.read_all import read_all
from lcasim.model.baselines import always_no, always_yes
from lcasim.model.trial import Simulator


@pytest.mark.parametrize("strategy", [or_scan, or_minimax, read_all])
@pytest.mark.parametrize("n", [2, 3, 8, 10**12])
def test_the_adaptive_adversary_wins_until_every_item_is_read(strategy, n):
    adversary = OrAdaptive(n)
    for q, error in ((0, 1), (n - 2, 1), (n - 1, 0), (n + 3, 0)):
        assert adversary.floor(q) == error
        assert Simulator(adversary, strategy, q).simulate(0, 10).errors == 10 * error


def nothing(profit, weight):
    return profit > 9


READS = [
    ({0}, lambda o: o.probe(0)),
    ({3}, lambda o: o.probe(3)),
    ({1, 4}, lambda o: o.probe_many([4, 1, 1])),
    ({4, 0, 1}, lambda o: o.scan(4, 4, nothing)),
    ({1, 2}, lambda o: o.scan(1, 2, nothing)),
    ({0, 2, 4}, lambda o: o.scan(2, 3, nothing, step=2)),
    ({1}, lambda o: o.scan(1, 2, nothing, step=4)),
    (set(), lambda o: o.scan(3, 0, nothing)),
    ({0, 1, 2, 3, 4}, lambda o: o.scan(3, 8, nothing)),
]


def test_the_adaptive_adversary_notes_exactly_what_each_call_reads():
    for reads in combinations(READS, 3):

        def read_then_yes(oracle, query, reads=reads):
            for _, call in reads:
                call(oracle)
            return True

        unread = {0, 1, 2, 3, 4}.difference(*(items for items, _ in reads))
        assert Simulator(OrAdaptive(6), read_then_yes, 99).simulate(0, 1).errors == bool(unread)


def test_the_adaptive_adversary_serves_probes_only_and_never_accepts_no():
    adversary = OrAdaptive(4)
    assert Simulator(adversary, always_no, 3).simulate(0, 2).errors == 2
    assert adversary.refuses({"probe"}) is None
    assert adversary.refuses({"probe", "sample"})
    assert adversary.refuses({"totals"})


@pytest.mark.parametrize(("alpha", "b"), [(1, 2), (0.7, 3), (0.5, 5), (0.2, 26), (0.1, 101)])
def test_the_normalised_floor_and_its_strategy_at_small_n(alpha, b, exact_error):
    p = Fraction(2, 5)
    for n in (b + 1, 3 * b, 3 * b + 1, 4 * b + 2):
        adversary, blocks = OrNormalized(n, 0.4, alpha), (n - 1) // b
        totals = {(c.instance.total_profit, c.instance.total_weight) for _, c in adversary.cases()}
        assert len(totals) == 1
        assert exact_error(adversary, always_yes, 0) == p
        assert exact_error(adversary, always_no, 0) == 1 - p
        for q in range(blocks + 2):
            floor = p * (1 - min(1, Fraction(q, blocks)))
            assert exact_error(adversary, or_blocks, q) == adversary.floor(q) == floor


def test_the_normalised_floor_holds_where_alpha_is_nearly_one_over_a_root(exact_error):
    for k in range(2, 24):
        assert exact_error(OrNormalized(50, alpha=1 / sqrt(k)), always_yes, 0) == Fraction(1, 2)


def test_the_normalised_floor_at_large_n(assert_measures):
    adversary = OrNormalized(5 * 10**11 + 3)
    assert adversary.floor(4 * 10**10) == Fraction(3, 10)
    assert_measures(adversary, or_blocks, 4 * 10**10, 0.3)


@pytest.mark.slow
def test_a_sample_is_a_probe_of_a_random_block(assert_measures):
    @lcasim.strategy(access={"sample"})
    def sampler(oracle, query):
        return not (oracle.sample(oracle.budget).profit > oracle.item.profit).any()

    adversary, missed = OrNormalized(51), 1 - 5 / (50 + 5**0.5)
    assert missed**6 / 2 > adversary.floor(6)
    assert_measures(adversary, sampler, 6, missed**6 / 2)


def test_the_normalised_draw_follows_its_cases(assert_draws_its_cases):
    assert_draws_its_cases(OrNormalized(18, 0.6))


@pytest.mark.parametrize("params", [{"n": 5}, {"n": 99, "alpha": 0}, {"n": 99, "p_one": -1}])
def test_bad_parameters(params):
    with pytest.raises(ValueError, match=f"{list(params)[-1]} is"):
        OrNormalized(**params)
