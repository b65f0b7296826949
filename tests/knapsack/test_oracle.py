"""The knapsack oracle: its budget, its access, and its short cuts against the long way."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import chisquare

import lcasim
from lcasim.model.randomness import TrialSeed, root_key

EVERYTHING = frozenset({"probe", "sample", "totals"})
QUICK = settings(derandomize=True, deadline=None, max_examples=150)


def oracle_for(instance, budget=10**18, access=EVERYTHING, run=0):
    seed = TrialSeed(root_key(0), 0)
    return instance.oracle_type(instance, 0, budget, frozenset(access), seed, run)


def both_forms(n, default, exceptions):
    profit, weight = zip(*(exceptions.get(i, default) for i in range(n)), strict=True)
    return lcasim.SparseKnapsack(n, 3, default, exceptions), lcasim.Knapsack(profit, weight, 3)


def anything(profit, weight):
    return profit >= 0


SMALL = both_forms(6, (1, 2), {0: (0, 1), 2: (5, 0.5), 3: (2, 0)})
either_form = pytest.mark.parametrize("instance", SMALL, ids=["sparse", "dense"])

# Each call's access, its cost at size k, and how to make it.
CALLS = {
    "probe": ("probe", lambda k: 1, lambda o, k: o.probe(k % 6)),
    "probe_many": ("probe", lambda k: k, lambda o, k: o.probe_many([1] * k)),
    "probe_many, lazily": ("probe", lambda k: k, lambda o, k: o.probe_many(1 for _ in range(k))),
    "scan": ("probe", lambda k: k, lambda o, k: o.scan(4, k, anything)),
    "scan, in steps": ("probe", lambda k: k % 4, lambda o, k: o.scan(4, k % 4, anything, step=2)),
    "sample": ("sample", lambda k: k, lambda o, k: o.sample(k)),
    "sample_counts": ("sample", lambda k: k, lambda o, k: o.sample_counts(k)),
    "total_profit": ("totals", lambda k: 0, lambda o, k: o.total_profit),
    "total_weight": ("totals", lambda k: 0, lambda o, k: o.total_weight),
}
FREE = {
    "n",
    "capacity",
    "item",
    "budget",
    "remaining",
    "shared",
    "hash",
    "free_facts",
    "charge",
    "metric",
}


@either_form
def test_a_batch_outlives_the_array_that_asked_for_it(instance):
    indices = np.array([2, 0, 5])
    batch = oracle_for(instance).probe_many(indices)
    indices[:] = 3
    assert list(batch) == [(2, 5, 0.5), (0, 0, 1), (5, 1, 2)]


def test_the_table_of_calls_is_complete():
    public = {name for name in dir(lcasim.KnapsackOracle) if not name.startswith("_")}
    assert public - FREE == {name.split(",")[0] for name in CALLS}


@pytest.mark.slow
@QUICK
@given(
    st.sampled_from(SMALL),
    st.integers(0, 25),
    st.sets(st.sampled_from(sorted(EVERYTHING))),
    st.lists(st.tuples(st.sampled_from(sorted(CALLS)), st.integers(0, 14)), max_size=15),
)
def test_no_call_passes_the_budget_or_the_declared_access(instance, budget, access, calls):
    oracle, left = oracle_for(instance, budget, access), budget
    for name, k in calls:
        kind, cost, make = CALLS[name]
        if kind in access and cost(k) <= left:
            make(oracle, k)
            left -= cost(k)
        else:
            with pytest.raises(lcasim.BudgetExceeded if kind in access else lcasim.AccessDenied):
                make(oracle, k)
        assert (oracle.n, oracle.capacity, oracle.item) == (6, 3, (0, 0, 1))
        assert (oracle.budget, oracle.remaining) == (budget, left)


@either_form
@pytest.mark.parametrize("name", CALLS)
def test_each_call_at_the_edge_of_its_budget_and_access(instance, name):
    kind, cost, make = CALLS[name]
    oracle = oracle_for(instance, cost(7), {kind})
    make(oracle, 7)
    assert oracle.remaining == 0
    with pytest.raises(lcasim.AccessDenied, match=f"'{kind}'"):
        make(oracle_for(instance, 99, EVERYTHING - {kind}), 7)
    if cost(7):
        with pytest.raises(lcasim.BudgetExceeded):
            make(oracle_for(instance, cost(7) - 1), 7)


@either_form
def test_a_refused_call_reveals_nothing(instance):
    oracle = oracle_for(instance, 5)
    with pytest.raises(lcasim.BudgetExceeded):
        oracle.scan(0, 6, lambda profit, weight: pytest.fail("`where` saw records"))
    with pytest.raises(lcasim.BudgetExceeded):
        oracle.sample(6)
    assert list(oracle.sample(5)) == list(oracle_for(instance).sample(5))


@either_form
@pytest.mark.parametrize(
    ("index", "error"),
    [
        *((index, IndexError) for index in (-1, 6, np.int8(-1), np.uint64(2**64 - 1))),
        *((index, TypeError) for index in (1.0, True, np.True_, "1", None)),
        (2**70, (IndexError, TypeError)),
    ],
)
def test_a_bad_index_is_refused_and_costs_nothing(instance, index, error):
    oracle = oracle_for(instance, 5)
    for call in (oracle.probe, lambda i: oracle.probe_many([i]), lambda i: oracle.scan(i, 1, max)):
        with pytest.raises(error):
            call(index)
    assert oracle.remaining == 5


@either_form
@pytest.mark.parametrize(
    "call",
    [
        lambda o: o.sample(-1),
        lambda o: o.sample(1.5),
        lambda o: o.sample_counts(-1),
        lambda o: o.scan(0, -1, anything),
        lambda o: o.scan(0, 2, anything, step=0),
        lambda o: o.scan(0, 4, anything, step=2),
        lambda o: o.probe_many([[0, 1]]),
    ],
)
def test_a_bad_count_is_refused_and_refunds_nothing(instance, call):
    oracle = oracle_for(instance, 5)
    with pytest.raises((ValueError, TypeError)):
        call(oracle)
    assert oracle.remaining == 5


def test_a_call_too_large_to_return_is_refused_before_it_takes_memory():
    huge = lcasim.SparseKnapsack(10**12, 1, (1, 1), {})
    for call in (
        lambda o: o.probe_many(range(10**11)),
        lambda o: o.scan(0, 10**11, anything),
        lambda o: o.sample(10**11),
        lambda o: o.sample_counts(10**11),
    ):
        with pytest.raises(lcasim.CannotRun):
            call(oracle_for(huge))
        with pytest.raises(lcasim.BudgetExceeded):
            call(oracle_for(huge, 10))


RECORDS = st.tuples(st.sampled_from([0, 1, 2.5]), st.sampled_from([0, 1, 0.25]))
TESTS = [anything, lambda p, w: p > 1, lambda p, w: (p == 0) | (w == 1), lambda p, w: p < 0]


@st.composite
def instances(draw):
    n = draw(st.integers(1, 14))
    return both_forms(n, draw(RECORDS), draw(st.dictionaries(st.integers(0, n - 1), RECORDS)))


@pytest.mark.slow
@QUICK
@given(instances(), st.sampled_from(TESTS), st.integers(1, 3), st.data())
def test_scan_reveals_what_probing_would_and_no_more(forms, where, step, data):
    n = forms[0].n
    start = data.draw(st.integers(0, n - 1))
    count = data.draw(st.integers(0, 3 * n if step == 1 else -(-n // step)))
    indices = [(start + step * k) % n for k in range(count)]
    window = [oracle_for(forms[1]).probe(i) for i in indices]

    def watched(profit, weight):
        assert set(zip(profit, weight, strict=True)) <= {item[1:] for item in window}
        return where(profit, weight)

    for instance in forms:
        oracle = oracle_for(instance)
        assert list(oracle.probe_many(indices)) == window == [oracle.probe(i) for i in indices]
        found = oracle.scan(start, count, watched, step=step)
        assert list(found) == [item for item in window if where(*item[1:])]
        assert oracle.budget - oracle.remaining == 3 * count


def test_a_scan_of_a_huge_instance_wraps_round():
    n = 10**18
    oracle = oracle_for(lcasim.SparseKnapsack(n, 1, (0, 1), dict.fromkeys([3, 4, n - 1], (1, 1))))
    assert oracle.scan(5, n - 1, lambda p, w: p > 0).index.tolist() == [n - 1, 3]


@either_form
def test_where_must_give_a_truth_value_for_each_item(instance):
    with pytest.raises(TypeError, match="True or False"):
        oracle_for(instance).scan(0, 6, lambda profit, weight: profit)


def test_the_type_of_a_sparse_record_hints_at_no_other():
    def first_item(exceptions):
        oracle = oracle_for(lcasim.SparseKnapsack(9, 1, (0, 1), exceptions))
        return repr(oracle.item), oracle.probe_many([0]).profit.dtype

    assert first_item({}) == first_item({5: (0.5, 0.25)})


@either_form
def test_changing_a_batch_does_not_change_the_instance(instance):
    oracle, indices = oracle_for(instance), np.array([2])
    for batch in (oracle.probe_many(indices), oracle.scan(2, 1, anything), oracle.sample(9)):
        if batch.profit.flags.writeable:
            batch.profit[:] = 99
    assert oracle.probe(2).profit == oracle.scan(2, 1, anything).profit[0] == 5
    batch = oracle.probe_many(indices)
    indices[0] = 3
    assert batch.index.tolist() == [2]


def counted(oracle, k):
    batch, counts = oracle.sample_counts(k)
    assert counts.min() > 0
    assert (np.diff(batch.index) > 0).all()
    return Counter(dict(zip(batch, counts.tolist(), strict=True)))


def listed(oracle, k):
    return Counter(oracle.sample(k))


@either_form
@pytest.mark.parametrize("draw", [listed, counted])
@pytest.mark.parametrize(("k", "calls"), [(2, 800), (40, 100), (20_000, 1)])
def test_samples_are_independent_and_in_proportion_to_profit(instance, draw, k, calls):
    oracle = oracle_for(instance)
    draws = [draw(oracle, k) for _ in range(calls)]
    items = [oracle.probe(i) for i in range(1, 6)]
    counts = np.array([[drawn[item] for item in items] for drawn in draws])
    assert (counts.sum(axis=1) == k).all()
    shares = np.array([1, 5, 2, 1, 1]) / 10
    assert chisquare(counts.sum(axis=0), k * calls * shares).pvalue > 1e-4
    if calls > 1:  # the spread of a binomial, within 4 standard errors of a variance
        assert counts[:, 1].var() == pytest.approx(k / 4, rel=4 * (2 / calls) ** 0.5)


@either_form
def test_the_order_of_samples_tells_nothing(instance):
    halves = (oracle_for(instance).sample(8000).index == 2).reshape(2, -1).mean(axis=1)
    assert halves == pytest.approx(0.5, abs=4 * 0.5 / 4000**0.5)


@pytest.mark.parametrize("zeros", [0, 1])
def test_sampling_many_stored_items(zeros):
    profit = np.resize([1, 2, 1 - zeros, 6], 12_000)
    drawn = oracle_for(lcasim.Knapsack(profit, profit, 1)).sample(20_000)
    cells = np.bincount(drawn.index // 4000 * 4 + drawn.index % 4, minlength=12)
    shares = profit[:12] / profit[:12].sum()
    assert not cells[shares == 0].any()
    assert chisquare(cells[shares > 0], 20_000 * shares[shares > 0]).pvalue > 1e-4


@pytest.mark.parametrize("instance", both_forms(3, (0, 1), {0: (10**12, 1), 2: (1, 1)}))
def test_a_rare_item_gets_its_share_of_a_huge_sample(instance):
    batch, counts = oracle_for(instance).sample_counts(10**18)
    assert batch.index.tolist() == [0, 2]
    assert counts.sum() == 10**18
    assert counts[1] == pytest.approx(10**6, abs=4 * 10**3)


@pytest.mark.parametrize("instance", both_forms(3, (0, 1), {}))
def test_there_is_nothing_to_sample_when_every_profit_is_zero(instance):
    oracle = oracle_for(instance)
    assert len(oracle.sample(0)) == len(oracle.sample_counts(0)[0]) == 0
    for call in (oracle.sample, oracle.sample_counts):
        with pytest.raises(lcasim.CannotRun, match="nothing to sample"):
            call(1)


@either_form
def test_totals(instance):
    oracle = oracle_for(instance, 0)
    assert (oracle.total_profit, oracle.total_weight) == (10, 7.5)
