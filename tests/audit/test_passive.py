"""What `run` notices by itself, and the lawful code that it must leave alone."""

import functools
import itertools
import random
import shlex
import time
from pathlib import Path

import numpy as np
import pytest
from running import config, simulate

import lcasim
from lcasim.model.randomness import root_key
from lcasim.model.trial import Simulator
from lcasim.report import figures

CUBIC = {"name": "random-graph", "generator": "random_regular_graph", "d": 3, "n": 40}


def in_set(oracle, v, known):
    if v not in known:
        near = [oracle.neighbor(v, i) for i in range(oracle.degree(v))]
        lower = sorted((w for w in near if oracle.hash(w) < oracle.hash(v)), key=oracle.hash)
        known[v] = not any(in_set(oracle, w, known) for w in lower)
    return known[v]


BY_SEED, LISTS = {}, {}


def memo_by_seed(oracle, v):
    return in_set(oracle, v, BY_SEED.setdefault(oracle.hash(0), {}))


def memo_of_the_graph(oracle, v):
    if v not in LISTS:
        LISTS[v] = oracle.degree(v)
    return False


@pytest.mark.parametrize(
    ("strategy", "place"), [(memo_by_seed, "BY_SEED"), (memo_of_the_graph, "LISTS")]
)
def test_a_memo_marks_every_row_though_later_ones_find_it_full(strategy, place):
    given = config(
        adversary=CUBIC, strategies=[strategy, "greedy-mis"], budgets=[99, 999], trials=2
    )
    rows = simulate(given).rows
    assert [bool(row["warnings"]) for row in rows] == [True, True, False, False]
    assert "it spent" in rows.warnings[0]
    assert f"`{place}`" in rows.warnings[0]
    if strategy is memo_by_seed:
        assert simulate(given).rows.warnings, "a second sweep in this process must notice too"


def mutable_default(oracle, query, seen=[]):  # noqa: B006
    seen.append(query)
    return len(seen) % 2 == 0


GENERATOR = np.random.default_rng()


class Counts:
    calls = 0

    def __call__(self, oracle, query):
        self.calls += 1
        return self.calls % 3 == 0


@lcasim.planner
def private_plan(oracle):
    cut = np.random.random()
    return lambda batch: batch.index < cut * oracle.n


@pytest.mark.parametrize(
    ("strategy", "cause"),
    [
        (mutable_default, "mutable default argument `seen`"),
        (lambda oracle, query: random.random() < 0.5, "`random`"),
        (lambda oracle, query: GENERATOR.random() < 0.5, "a private generator"),
        (
            lambda oracle, query: oracle.probe(np.random.default_rng().integers(99)).weight < 9,
            "no seed",
        ),
        (lambda oracle, query: random.random() < 0.99, "generator|`random`"),
        (Counts(), "`Counts.calls`"),
        (private_plan, "`numpy.random`"),
    ],
)
def test_an_invalid_strategy_is_marked_with_its_cause(strategy, cause):
    random.seed(0)
    [row] = rows = simulate(config(strategies=[strategy], trials=1500)).rows
    assert any(text in row["warnings"] for text in cause.split("|"))
    assert "lcasim check" in rows.warnings[0]


@pytest.mark.slow
def test_the_mark_shows_everywhere_and_its_command_explains_it(cli, write, monkeypatch):
    monkeypatch.setattr(figures, "render", lambda *_, **__: {"svg": b""})
    write("my dir/mine.py", "import random\ndef f(oracle, query, *, p): return random.random() < p")
    text = """
        [[experiment]]
        adversary = { name = "random-pair", n = 101 }
        strategies = [{ name = "mine.py:f", p = 0.5 }]
        budgets = [5]
    """
    for _ in range(2):  # the second time, from the store
        done = cli("run", write("my dir/c.toml", text), "--out", "out", "--jobs", "1")
        assert "!." in done.out
        for shown in (
            done.err,
            *(Path("out", n).read_text() for n in ("results.csv", "report.html")),
        ):
            assert "does not repeat itself" in shown
    command = shlex.split(lcasim.load("out").warnings[0].partition("To see more: ")[2])
    checked = cli(*command[1:])
    assert (checked.status, "private randomness" in checked.out) == (1, True)


@functools.cache
def half(n):
    return n // 2


TABLE, RUNS = {}, itertools.count()


def caches_and_logs(oracle, query):
    next(RUNS)
    oracle.metric("clock", time.perf_counter())
    return query < half(oracle.n) + TABLE.setdefault(oracle.budget, oracle.budget)


def seeds_random(oracle, query):
    random.seed(oracle.hash(query))
    return random.random() < 0.5


def quickselect(oracle, query):
    return max(random.sample([0, query], 2)) > 50


@pytest.mark.parametrize("strategy", [caches_and_logs, seeds_random, quickselect])
def test_a_valid_strategy_keeps_its_numbers_and_gets_no_warning(strategy):
    from adversaries.random_pair import RandomPair

    [row] = rows = simulate(config(strategies=[strategy])).rows
    assert (rows.warnings, row["warnings"]) == ([], None)
    unwatched = Simulator(RandomPair(101), strategy, 10, root_key(1, '["random-pair", {"n": 101}]'))
    assert row["errors"] == unwatched.simulate(0, 200).errors


class Bits(lcasim.Instance):
    class oracle_type(lcasim.Oracle):
        def bit(self, i):
            self.charge("probe", 1)
            return self._instance.read(i)

    def __init__(self, rng=None):
        self.n, self.bits, self.rng = 50, [0] * 50, rng

    def read(self, i):
        return self.bits[i]

    @functools.cached_property
    def places(self):
        return list(range(self.n))


class Planted(lcasim.Adversary):
    n = 50

    def __init__(self, how):
        self.how, self.instance, self.draws = how, Bits(), 0

    def draw(self, rng):
        self.draws += 1
        instance = Bits(rng) if self.how in ("fresh", "noisy", "stamps") else self.instance
        if self.how == "stamps":
            instance.serial, instance.built_at = self.draws, time.perf_counter()
        if self.how == "clears":
            instance.bits[:] = [0] * 50
        if self.how == "noisy":
            instance.read = lambda i: instance.bits[i] ^ (rng.random() < 0.2)
        if self.how != "judge" and rng.random() < 0.5:
            instance.bits[instance.places[rng.integers(50)]] = 1
        query = random.randrange(9) if self.how == "private" else 0
        return lcasim.Case(instance, [query], self.judge)

    def judge(self, instance, answers):
        right = [*answers.values()] == [any(instance.bits)]
        instance.bits[-1] |= self.how == "judge"
        return right


def first_bits(oracle, query):
    return any(oracle.bit(i) for i in range(oracle.budget))


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("how", ["forgets", "judge"])
def test_an_adversary_that_changes_its_instance_marks_all_its_rows(how, jobs):
    given = config(adversary=Planted(how), strategies=[first_bits], budgets=[10, 50])
    rows = simulate(given, jobs=jobs).rows
    assert all("Planted" in row["warnings"] and "instance" in row["warnings"] for row in rows)


@pytest.mark.slow
@pytest.mark.parametrize("how", ["fresh", "clears", "noisy", "stamps"])
def test_a_valid_adversary_gets_no_warning(how):
    [row] = rows = simulate(
        config(adversary=Planted(how), strategies=[first_bits], trials=900)
    ).rows
    assert rows.warnings == []
    assert how == "noisy" or row["ci_low"] < 0.4 < row["ci_high"]


@pytest.mark.parametrize("seed", range(6))
def test_a_change_that_the_very_first_draw_makes_for_good_is_noticed(seed):
    class Saturates(Planted):
        def draw(self, rng):
            self.instance.bits[9] |= rng.random() < 0.5
            return lcasim.Case(self.instance, [0], self.judge)

    given = config(adversary=Saturates(""), strategies=[first_bits], budgets=[0])
    assert "from one seed" in simulate(given | {"seed": seed}).rows.warnings[0]


def test_an_adversary_of_the_wrong_size_or_with_private_randomness_is_marked():
    wrong_size = Planted("fresh")
    wrong_size.n = 6
    for adversary, text in ((wrong_size, "another size"), (Planted("private"), "from one seed")):
        assert (
            text in simulate(config(adversary=adversary, strategies=[first_bits])).rows.warnings[0]
        )


def test_a_users_strategy_on_a_lazy_graph_gets_no_warning():
    def walks(oracle, query):
        return oracle.neighbor(oracle.neighbor(query, 0), 1) == query

    cycle = {"name": "even-cycle", "n": 10**9}
    assert simulate(config(adversary=cycle, strategies=[walks])).rows.warnings == []


@pytest.mark.parametrize(
    ("make", "strategy"),
    [
        (lambda: lcasim.WholeKnapsack(lcasim.Knapsack([5, 4], [1, 1], 1), 1), "read-all"),
        (lambda: lcasim.WholeKnapsack(lcasim.Knapsack([5, 4], [1, 1], 1), 0.5), "sample-greedy"),
        (lambda: lcasim.WholeGraph(lcasim.Graph.from_edges(2, [0], [1]), "vertex-cover"), "coin"),
    ],
)
def test_an_instance_whose_caches_an_earlier_run_filled_gets_no_warning(make, strategy):
    given = config(adversary=make(), strategies=[strategy], trials=3)
    assert [simulate(given).rows[0]["warnings"] for _ in range(2)] == [None, None]


class Ring(lcasim.GraphInstance):
    n = 20

    def __init__(self):
        self.lists = {}

    def degree(self, v):
        return 2

    def neighbor(self, v, i):
        return self.lists.setdefault(v, [(v - 1) % self.n, (v + 1) % self.n])[i] if i < 2 else None


@pytest.mark.parametrize("n", [20, 10**6])
def test_a_fixed_instance_may_fill_a_cache_of_its_own_making(n):
    ring = Ring()
    ring.n = n
    adversary = lcasim.WholeGraph(ring, "mis", spot_check=True)
    assert simulate(config(adversary=adversary, strategies=["greedy-mis"])).rows.warnings == []


def test_but_not_change_its_replies_through_one():
    class Rewires(lcasim.WholeGraph):
        def draw_graph(self, rng):
            self.graph.lists[int(rng.integers(20))] = [0, 1]
            return self.graph

    given = config(adversary=Rewires(Ring(), spot_check=True), strategies=["always-yes"])
    assert "from one seed" in simulate(given).rows.warnings[0]


def test_an_oracle_may_have_special_methods():
    class Indexed(Bits):
        class oracle_type(Bits.oracle_type):
            __getitem__ = Bits.oracle_type.bit

    class Poses(Planted):
        def draw(self, rng):
            return lcasim.Case(Indexed(), [0], self.judge)

    given = config(adversary=Poses(""), strategies=[lambda o, q: o[random.randrange(50)]])
    assert "does not repeat itself" in simulate(given).rows.warnings[0]
