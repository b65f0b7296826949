"""Runs of a trial share the seed and nothing else, and a trial depends on its number alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import kstest

import lcasim
from lcasim.model.baselines import coin
from lcasim.model.randomness import TrialSeed, root_key
from lcasim.model.trial import Simulator


class ThreeQueries(lcasim.Adversary):
    n = 10**12

    def __init__(self):
        self.drawn = []

    def draw(self, rng):
        bits = rng.random()

        def judge(instance, answers):
            self.drawn.append(bits)
            return True

        return lcasim.Case(lcasim.SparseKnapsack(self.n, 1, (1, 1), {}), [0, 1, 1], judge)


def watch(look, trials=range(3), budget=8, root=None):
    """What `look(oracle)` gives in each run, as a list for each trial; and the adversary's bits."""
    seen, adversary = [], ThreeQueries()

    @lcasim.strategy(access={"sample"})
    def spy(oracle, query):
        seen.append(look(oracle))
        return True

    Simulator(adversary, spy, budget, root or root_key(1)).simulate(trials.start, trials.stop)
    return [seen[i : i + 3] for i in range(0, len(seen), 3)], adversary.drawn


@pytest.mark.parametrize(
    "look", [lambda o: o.shared("a").random(), lambda o: o.hash(5), lambda o: o.hash([5], "a")[0]]
)
def test_shared_bits_are_the_same_within_a_trial_and_differ_between_trials(look):
    trials, _ = watch(look)
    assert [len(set(runs)) for runs in trials] == [1, 1, 1]
    assert len({runs[0] for runs in trials}) == 3


@pytest.mark.parametrize(
    "draw", [lambda o: o.sample(4).index, lambda o: o.sample_counts(4)[0].index]
)
def test_samples_are_fresh_in_every_call_run_and_trial(draw):
    trials, _ = watch(lambda oracle: [*draw(oracle), *draw(oracle)])
    assert len(np.unique(trials)) == 3 * 3 * 8


def test_each_pass_and_each_run_of_a_whole_solution_has_fresh_samples():
    adversary = lcasim.WholeKnapsack(lcasim.Knapsack([1] * 4, [1] * 4, 4))
    seen = []

    def look(oracle):
        seen.append((oracle.hash(0), tuple(oracle.sample(40).index)))
        return True

    plain = lcasim.strategy(access={"sample"})(lambda oracle, query: look(oracle))
    plan = lcasim.planner(access={"sample"})(lambda o: look(o) and (lambda b: b.weight > 0))
    for strategy, runs in ((plain, 12), (plan, 3)):
        seen.clear()
        Simulator(adversary, strategy, 40, passes=3).simulate(0, 1)
        shared, samples = zip(*seen, strict=True)
        assert (len(seen), len(set(shared)), len(set(samples))) == (runs, 1, runs)


def test_labels_name_separate_streams_and_each_call_starts_afresh():
    trials, _ = watch(lambda o: [(o.shared(label).random(), o.hash(0, label)) for label in "aab"])
    first, again, other = trials[0][0]
    assert first == again
    assert len({*first, *other}) == 4


def test_a_trial_depends_on_the_root_and_its_number_alone():
    def look(oracle):
        return oracle.hash(0), oracle.sample(1).index[0]

    runs, drawn = watch(look, range(5))
    assert watch(look, range(3, 5), budget=99) == (runs[3:], drawn[3:])
    assert watch(lambda oracle: None, range(5))[1] == drawn
    for root in (root_key(2), root_key(1, "another setting")):
        other_runs, other_drawn = watch(look, range(5), root=root)
        assert not {*drawn} & {*other_drawn}
        assert not {*runs[0]} & {*other_runs[0]}


def test_the_streams_are_uniform_and_uncorrelated():
    count = 1500
    trials, drawn = watch(
        lambda o: (o.shared().random(), o.hash(0), o.hash(1), o.sample(1).index[0] / o.n),
        range(count),
    )
    first_run, second_run = np.array(trials)[:, 0], np.array(trials)[:, 1]
    streams = np.vstack([drawn, first_run.T, second_run[:, -1]])
    assert min(kstest(stream, "uniform").pvalue for stream in streams) > 1e-4
    assert np.abs(np.corrcoef(streams) - np.eye(6)).max() < 4.5 / np.sqrt(count)


def bare_oracle(trial=0):
    return lcasim.Oracle(None, 0, 0, frozenset(), TrialSeed(root_key(0), trial), 0)


@pytest.mark.slow
@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.lists(st.integers(0, 10**18)), st.text(max_size=3))
def test_hashing_many_is_hashing_each(indices, label):
    oracle, array = bare_oracle(), np.array(indices, dtype=np.int64)
    assert oracle.hash(array, label).tolist() == [oracle.hash(i, label) for i in indices]
    assert array.tolist() == indices


def test_hashes_of_neighbours_are_uniform_and_uncorrelated():
    hashes = bare_oracle().hash(range(40_000))
    assert kstest(hashes, "uniform").pvalue > 1e-4
    assert abs(np.corrcoef(hashes[1:], hashes[:-1])[0, 1]) < 4.5 / 200


def test_the_coin_is_the_same_for_a_query_whatever_its_integer_type():
    flips = [(coin(bare_oracle(t), 3), coin(bare_oracle(t), np.int64(3))) for t in range(40)]
    assert {first for first, _ in flips} == {True, False}
    assert all(first == second for first, second in flips)
