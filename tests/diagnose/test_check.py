"""`check` is fed broken strategies, and lawful ones that look suspicious."""

import functools
import random

import numpy as np
import pytest

import lcasim
from lcasim.diagnose import check
from lcasim.model.registry import registered

BUDGET, ANSWERS, PEEKS, REPEATS, ORDER, FRESH, ALONE = (
    *("its budget", "proper answers", "oracle's calls", "repeats itself"),
    *("query order", "fresh process", "each item alone"),
)
asked = []


def in_a_global(oracle, query):
    asked.append(query)
    return len(asked) % 7 == 0


def in_a_closure():
    last = None

    def strategy(oracle, query):
        nonlocal last
        answer, last = last is None or last < query, query
        return answer

    return strategy


class InAnAttribute:
    best = -1

    def __call__(self, oracle, query):
        self.best = max(self.best, query)
        return query == self.best


def first_to_ask_wins(oracle, query, winners={}):  # noqa: B006
    """Once it has seen a trial, it repeats itself in any order."""
    return winners.setdefault(oracle.hash(0), query) == query


def random_answers(oracle, query):
    return random.random() < 0.5


def unused_numpy_draw(oracle, query):
    return np.random.random() < 2


def unseeded_probes(oracle, query):
    oracle.probe(int(np.random.default_rng().integers(oracle.n)))
    return True


def string_hash(oracle, query):
    return hash(str(query)) % 2 == 0


@lcasim.planner
def looks_across(oracle):
    return lambda items: items.index <= np.median(items.index)


def thrice_wrong(oracle, query):
    if query % 3 == 0:
        return None
    return oracle._instance.n > 1 if query % 3 == 1 else oracle.probe_many(range(oracle.n))


@functools.cache
def parity(query):
    return query % 2 == 0


def harmless(oracle, query, squares={}):  # noqa: B006
    random.seed(int(oracle.shared().integers(10**9)))
    squares.setdefault(query, query**2)
    return parity(squares[query]) and random.random() < 0.9


@pytest.fixture
def one_process(monkeypatch):
    """Stands in for the fresh processes, which cost a second, where they are not under test."""

    def record(self, instances, runs):
        recorder = check.RunRecorder(self._pairing.simulator(0), thorough=True)
        recorder.instances = instances
        return recorder.record(runs), recorder.record(runs[::-1])

    monkeypatch.setattr(check.FreshProcesses, "record", record)


def assert_fails(strategy, name, cause):
    report = lcasim.check(strategy, "random-pair", trials=20)
    [failure] = [failure for failure in report.failures if name in failure.name]
    assert not report
    assert cause in failure.cause
    assert "trial" in failure.case


@pytest.mark.parametrize(
    ("strategy", "name", "cause"),
    [
        (in_a_global, REPEATS, "the global `asked`"),
        (in_a_closure(), ORDER, "the closure variable `last`"),
        (InAnAttribute(), REPEATS, "the attribute `InAnAttribute.best`"),
        (random_answers, REPEATS, "private randomness from `random`"),
        (unused_numpy_draw, REPEATS, "private randomness from `numpy.random`"),
        (unseeded_probes, REPEATS, "a generator with no seed"),
        (looks_across, ALONE, "across its batch"),
    ],
)
def test_a_fault_is_named_with_its_cause_and_a_case(one_process, strategy, name, cause):
    assert_fails(strategy, name, cause)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("strategy", "name", "cause"),
    [
        (first_to_ask_wins, ORDER, "the mutable default argument `winners`"),
        (string_hash, FRESH, "hash() of a string"),
    ],
)
def test_a_fault_that_only_a_fresh_process_shows(strategy, name, cause):
    assert_fails(strategy, name, cause)


@pytest.mark.slow
def test_every_check_runs_after_one_has_failed(one_process):
    failed = [failure.name for failure in lcasim.check(thrice_wrong, "random-pair").failures]
    assert len(failed) == 3
    assert all(part in name for part, name in zip((BUDGET, ANSWERS, PEEKS), failed, strict=True))


@pytest.mark.slow
def test_harmless_caches_pass():
    report = lcasim.check(harmless, "random-pair", trials=20)
    assert report, report


@pytest.mark.slow
def test_a_lazily_revealed_instance_is_the_same_in_a_fresh_process():
    report = lcasim.check("anchor-coloring", "even-cycle", trials=20)
    assert report, report


def home_of(name):
    graph = {"name": "random-graph", "generator": "random_regular_graph", "d": 3, "n": 30}
    return {
        "greedy-mis": graph | {"problem": "mis"},
        "query-tree-mis": graph | {"problem": "mis"},
        "greedy-coloring": graph | {"problem": "coloring"},
        "augmenting-matching": graph | {"problem": "max-matching"},
        "local-kruskal": graph | {"problem": "spanning-subgraph"},
        "luby-mis": graph | {"problem": "mis"},
        "greedy-matching": graph | {"problem": "matching"},
        "greedy-edge-matching": graph | {"problem": "edge-matching"},
        "vertex-cover": graph | {"problem": "vertex-cover"},
        "anchor-coloring": "even-cycle",
        "bridge-search": "hidden-bridge",
        "or-blocks": "or-normalized",
    }.get(name, {"or": "or-exact", "pair": "random-pair"}.get(name.split("-")[0], "pisinger"))


@pytest.mark.parametrize("name", registered("strategy"))
def test_every_built_in_strategy_passes(one_process, name):
    report = lcasim.check(name, home_of(name), trials=3)
    assert report, report


@pytest.mark.slow
def test_the_command_gives_each_parameter_to_its_owner(one_process, cli, write):
    write("mine.py", "def f(oracle, query, *, extra=0): return bool(oracle.scan(0, extra, max))")
    result = cli("check", "mine.py:f", "--adversary", "or-exact", "n=1e3", "extra=6", "--budget", 5)
    assert result.status == 1
    assert "mine.py:f (extra=6) against or-exact (n=1000)" in result.out
    assert "this call costs 6, and 5 of a budget of 5 is left" in result.out
