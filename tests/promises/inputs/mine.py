"""Strategies, adversaries and a search space as a user of release e25ca31 would write them.

The reference outputs were recorded with this code, so add to it but do not change what it does.
"""

from fractions import Fraction

import numpy as np

import lcasim

HASH_INDICES = {
    "zero": 0,
    "small": 12345,
    "minus_one": -1,
    "least_signed": -(2**63),
    "greatest_signed": 2**63 - 1,
    "above_signed": 2**63 + 5,
    "greatest_unsigned": 2**64 - 1,
}
LABELS = {
    "text": "rank",
    "integer": 7,
    "float": 7.0,
    "edge": (1, 2),
    "numpy_edge": (np.int64(1), 2),
    "nested": ("round", [3, None]),
    "set": frozenset({"a", "b", "c"}),
    "dict": {"b": 1, "a": 2},
}


def hash_singly(oracle, query):
    for name, index in HASH_INDICES.items():
        oracle.metric(name, oracle.hash(index))
    for name, label in LABELS.items():
        oracle.metric(name, oracle.hash(3, label))
    return oracle.hash(query) < 0.5


def hash_in_lists(oracle, query):
    lists = {
        "signed": [-(2**63), -1, 0, 2**63 - 1],
        "unsigned": [2**63, 2**63 + 5, 2**64 - 1],
        "range": range(2, 20, 7),
        "array": np.array([-5, 5], dtype=np.int32),
    }
    for name, indices in lists.items():
        for position, value in enumerate(oracle.hash(indices, ("list", 1))):
            oracle.metric(f"{name}_{position}", value)
    return oracle.hash([query])[0] < 0.5


def shared_draws(oracle, query):
    for name, label in LABELS.items():
        oracle.metric(name, oracle.shared(label).random())
    [child] = oracle.shared("parent").spawn(1)
    oracle.metric("spawned", child.random())
    return oracle.shared().random() < 0.5


@lcasim.strategy(access={"probe", "sample", "totals"})
def every_knapsack_call(oracle, query):
    oracle.metric("sampled", int(oracle.sample(5).index.sum()))
    batch, counts = oracle.sample_counts(40)
    oracle.metric("counted", int(batch.index @ counts))
    oracle.metric("probed", float(oracle.probe_many([0, 1, 1]).weight.sum()))
    heavy = oracle.scan(query, 4, lambda profit, weight: weight > profit, step=2)
    oracle.metric("scanned", int(heavy.index.sum()))
    oracle.metric("totals", float(oracle.total_profit + oracle.total_weight))
    return oracle.item.profit > oracle.probe(0).profit


def sometimes_overruns(oracle, query):
    for _ in range(oracle.shared("length").integers(8)):
        oracle.probe(0)
    return oracle.item.profit > 5


@lcasim.planner(access={"sample"})
def above_sampled_weight(oracle, *, rank: int = 0):
    threshold = np.sort(oracle.sample(oracle.budget).weight)[rank]
    return lambda items: items.weight > threshold


@lcasim.strategy(problems={"mis"})
def local_minimum(oracle, v):
    neighbors = oracle.neighbors(v)
    oracle.metric("degree", len(neighbors))
    return all(oracle.hash(v) < oracle.hash(w) for w in neighbors)


def first_fit(oracle, query):
    """It has a flaw: an item that was left out still takes room."""
    room = oracle.capacity
    for index in range(max(0, query - oracle.budget), query):
        room -= oracle.probe(index).weight
    return oracle.item.weight <= room


def first_listed_partner(oracle, v):
    """Two vertices are matched if each is the other's first neighbour, which is not maximal."""
    if oracle.degree(v) == 0:
        return None
    partner = oracle.neighbor(v, 0)
    return partner if oracle.neighbor(partner, 0) == v else None


class Lottery(lcasim.Adversary):
    """A few queries on a small random knapsack."""

    def __init__(self, n: int, queries: int = 2):
        self.n = n
        self.queries = queries

    def draw(self, rng):
        profit, weight = rng.integers(1, 10, size=(2, self.n))
        queries = rng.choice(self.n, self.queries, replace=False).tolist()
        instance = lcasim.Knapsack(profit, weight, capacity=3 * self.n)
        return lcasim.Case(instance, queries, lcasim.optimal)


class Needle(lcasim.Adversary):
    """The queried item is optimal unless a better one hides among the rest."""

    def __init__(self, n: int):
        self.n = n

    def case(self, needle):
        exceptions = {0: (1, 1)}
        if needle is not None:
            exceptions[needle] = (2, 1)
        instance = lcasim.SparseKnapsack(self.n, 1, (0, 1), exceptions)
        return lcasim.Case(instance, queries=[0], judge=lcasim.optimal)

    def draw(self, rng):
        if rng.random() < 0.5:
            return self.case(None)
        return self.case(int(rng.integers(1, self.n)))

    def floor(self, budget):
        return max(0, 1 - Fraction(budget, self.n - 1)) / 2

    def cases(self):
        yield Fraction(1, 2), self.case(None)
        for needle in range(1, self.n):
            yield Fraction(1, 2 * (self.n - 1)), self.case(needle)


class EdgeCover(lcasim.Adversary):
    """A whole solution to a minimisation, with edges as its queries."""

    n = 4
    whole = True
    minimize = True

    def draw(self, rng):
        ring = rng.permutation(self.n).tolist()
        edges = [(ring[k - 1], ring[k]) for k in range(self.n)]
        graph = lcasim.Graph.from_edges(self.n, *zip(*edges, strict=True))
        return lcasim.Case(graph, edges, self.judge)

    def judge(self, graph, taken):
        covered = {v for edge in taken if taken[edge] for v in edge}
        bare = self.n - len(covered)
        return lcasim.Verdict(
            bare == 0,
            feasible=bare == 0,
            value=sum(taken.values()),
            opt_low=2,
            opt_high=2,
            metrics={"bare": bare},
        )


def random_edges(oracle, edge):
    return oracle.hash(0, edge) < 0.7


class BitOracle(lcasim.Oracle):
    def bit(self, i):
        self.charge("probe", 1)
        return self._instance.bits[i]


class Bits(lcasim.Instance):
    oracle_type = BitOracle

    def __init__(self, bits):
        self.bits = bits
        self.n = len(bits)


class Parity(lcasim.Adversary):
    """A problem with its own instance and oracle."""

    n = 8

    def draw(self, rng):
        bits = rng.integers(2, size=self.n)
        return lcasim.Case(Bits(bits), ["odd?"], lambda _, given: given["odd?"] == bits.sum() % 2)


def add_up(oracle, query):
    return sum(oracle.bit(i) for i in range(min(oracle.budget, oracle.n))) % 2


class RandomTree(lcasim.WholeGraph):
    """Each trial has a graph of its own, from `draw_graph`."""

    def __init__(self, n: int, spot_check: bool = False):
        self.n = n
        super().__init__(None, "mis", spot_check)

    def draw_graph(self, rng):
        children = range(1, self.n)
        parents = [int(rng.integers(child)) for child in children]
        return lcasim.Graph.from_edges(self.n, children, parents)


class Paths(lcasim.SearchSpace):
    """A candidate is the labels along a path."""

    def draw(self, rng, n):
        return rng.permutation(n)

    def simpler(self, labels):
        if len(labels) > 1:
            for gone in labels:
                yield [v - (v > gone) for v in labels if v != gone]

    def adversary(self, labels):
        return lcasim.WholeGraph(lcasim.Graph.from_edges(len(labels), labels[1:], labels[:-1]))
