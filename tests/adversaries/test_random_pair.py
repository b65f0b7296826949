"""The random pair and its strategies, against the formulas. Here f = min(1, q/(n − 1))."""

from fractions import Fraction
from functools import partial
from itertools import combinations, product

import pytest

import lcasim
from adversaries._shuffle import Shuffle
from adversaries.random_pair import RandomPair, pair_minimax, pair_optimal, pair_random, pair_window
from lcasim.knapsack.read_all import read_all
from lcasim.model.baselines import always_no, always_yes, coin
from lcasim.model.randomness import TrialSeed
from lcasim.model.trial import Simulator

every_profit = pytest.mark.parametrize("profits", ["zero", "unit", "weight"])


def floor_by_search(n, q, p=Fraction(1, 2)):
    def u(m):
        return max(0, m * (m - 1) // 2 - m * q)

    wrong = (p * (n - m) * (n - 1 - q) + (1 - p) * 2 * (u(m) + u(n - m)) for m in range(n + 1))
    return min(wrong) / (n * (n - 1))


@pytest.mark.slow
def test_the_floor_is_the_least_over_every_split():
    for n in range(2, 45):
        adversary = RandomPair(n)
        assert [adversary.floor(q) for q in range(n)] == [floor_by_search(n, q) for q in range(n)]
        assert adversary.floor(n + 5) == 0


@pytest.mark.parametrize(
    ("f", "floor"), [(0, 7 / 16), (1 / 11, 0.335), (10.4**0.5 - 3, 0.2), (0.5, 0)]
)
def test_the_floor_at_large_n(f, floor):
    assert RandomPair(10**18).floor(int(f * 10**18)) == pytest.approx(floor, abs=5e-4)


@pytest.mark.slow
@pytest.mark.parametrize("n", range(2, 14))
def test_deterministic_strategies_at_small_n(n, exact_error):
    adversary = RandomPair(n)
    assert exact_error(adversary, always_yes, 0) == Fraction(1, 2)
    assert exact_error(adversary, always_no, 0) == 1
    for q in range(n + 1):
        f = min(1, Fraction(q, n - 1))
        assert exact_error(adversary, pair_optimal, q) == adversary.floor(q)
        assert exact_error(adversary, pair_window, q) == max(0, Fraction(1, 2) - f)


@every_profit
def test_profits_do_not_matter_to_probes(profits, exact_error):
    adversary = RandomPair(7, profits)
    assert exact_error(adversary, pair_optimal, 1) == Fraction(19, 84)
    assert exact_error(adversary, read_all, 6) == 0


@pytest.mark.slow
@pytest.mark.parametrize("f", [0, 0.2, 0.4, 1])
def test_strategies_at_large_n(f, assert_measures):
    adversary, q = RandomPair(10**12 + 1), int(f * 10**12)
    assert_measures(adversary, pair_random, q, (1 - f) / 2)
    assert_measures(adversary, pair_window, q, max(0, 0.5 - f))
    assert_measures(adversary, pair_optimal, q, adversary.floor(q))


@pytest.mark.slow
def test_randomised_strategies_at_small_n(assert_measures):
    assert_measures(RandomPair(4), pair_random, 1, 1 / 3)
    assert_measures(RandomPair(4), coin, 0, 5 / 8)


@every_profit
@pytest.mark.parametrize("n", [2, 4])
def test_the_direct_judges_agree_with_the_general_one(n, profits):
    for (_, case), *said in product(RandomPair(n, profits).cases(), *[(True, False)] * 2):
        answers = dict(zip(case.queries, said, strict=True))
        general = lcasim.maximal(case.instance, answers)
        assert case.judge(case.instance, answers).right == general.right


@pytest.mark.parametrize("p_light", [0.5, 0.3, Fraction(2, 3)])
def test_draw_follows_cases(p_light, assert_draws_its_cases):
    assert_draws_its_cases(RandomPair(4, p_light=p_light))


@pytest.mark.parametrize("p_light", [0, Fraction(1, 10), Fraction(2, 3), 1])
def test_the_floor_follows_p_light_and_pair_optimal_meets_it(p_light, exact_error):
    for n in range(2, 9):
        adversary, best = RandomPair(n, p_light=p_light), partial(pair_optimal, p_light=p_light)
        for q in range(n):
            error = exact_error(adversary, best, q)
            assert error == adversary.floor(q) == floor_by_search(n, q, Fraction(p_light))


def test_the_worst_case_constants():
    assert RandomPair(1009).worst_case_floor(236) == pytest.approx(0.1999, abs=5e-5)
    for share, error in [(0, 1 / 2), (0.1001, 1 / 3), (0.2341, 1 / 5), (0.5, 0)]:
        floor = RandomPair(10**12).worst_case_floor(int(share * 10**12))
        assert floor == pytest.approx(error, abs=1e-4)


class FixedPair(RandomPair):
    def __init__(self, n, *pair):
        super().__init__(n)
        self.pair = pair

    def draw(self, rng):
        return self.case(*self.pair)


@pytest.mark.slow
@pytest.mark.parametrize("light", [False, True])
@pytest.mark.parametrize(
    ("n", "q", "i", "j"), [(6, 1, 0, 3), (1009, 236, 8, 7), (10**12, 2341 * 10**8, 0, 5 * 10**11)]
)
def test_pair_minimax_errs_the_same_on_a_fixed_pair(n, q, i, j, light, assert_measures):
    adversary = FixedPair(n, i, j, light)
    assert_measures(adversary, pair_minimax, q, adversary.worst_case_floor(q), trials=500)


@pytest.mark.slow
@pytest.mark.parametrize("light", [False, True])
@pytest.mark.parametrize("q", [0, 10**9, 10**11])
def test_pair_minimax_is_no_worse_on_neighbours(q, light):
    adversary, trials = FixedPair(10**12, 8, 7, light), 500
    tally = Simulator(adversary, pair_minimax, q).simulate(0, trials)
    assert tally.over_budget == 0
    assert tally.errors / trials < adversary.worst_case_floor(q) + 2 / trials**0.5  # 4 σ


@pytest.mark.parametrize("blocks", [1, 4, 11])
def test_a_shuffle_scans_exactly_the_labels_asked_for(blocks):
    instance = lcasim.Knapsack(range(11), [1] * 11, capacity=1)
    for trial in range(4):
        seed = TrialSeed(b"", trial)
        oracle = instance.oracle_type(instance, 0, 10**6, frozenset({"probe"}), seed, 0)
        shuffle = Shuffle(oracle, blocks)
        item_of = {shuffle.label(item): item for item in range(11)}
        for start, stop in combinations(range(12), 2):
            before = oracle.remaining
            found = shuffle.scan(start, stop - start, lambda _, weight: weight > 0)
            assert sorted(found) == [(label, item_of[label], 1) for label in range(start, stop)]
            assert before - oracle.remaining == stop - start


def test_what_samples_can_do_depends_on_the_profits():
    zero, unit, weight = (RandomPair(9, profits) for profits in ("zero", "unit", "weight"))
    assert "nothing to sample" in zero.refuses({"sample"})
    assert zero.refuses({"probe", "totals"}) is unit.refuses({"sample"}) is None
    assert (unit.floor_binds, weight.floor_binds) == ({"probe", "sample"}, {"probe"})


@pytest.mark.parametrize(("n", "profits"), [(1, "zero"), (5, "none")])
def test_bad_parameters(n, profits):
    with pytest.raises(ValueError, match=r"n is 1|'none'"):
        RandomPair(n, profits)
