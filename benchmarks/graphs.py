"""Time the graph LCAs, and measure random greedy against what is known of it.

Run `python benchmarks/graphs.py`. Times are CPU seconds on one core.
"""

from math import exp, log
from time import process_time

from adversaries.even_cycle import EvenCycle, anchor_coloring
from adversaries.hidden_bridge import HiddenBridge, bridge_search
from adversaries.ordinary_graphs import RandomGraph
from lcasim import WholeGraph
from lcasim.audit.calls import WatchedOracle
from lcasim.graphs.greedy import greedy_matching, greedy_mis
from lcasim.model.observer import Observer
from lcasim.model.strategy import bind
from lcasim.model.trial import Simulator

N = 100_000
ENOUGH = 10**9


class CountsCalls(Observer):
    """Each recursive call of `greedy_mis` reads one degree."""

    calls = 0

    def call_strategy(self, strategy, oracle, arguments):
        return strategy(WatchedOracle(oracle, self.note), *arguments)

    def note(self, call):
        self.calls += call.name == "degree"


def timed(simulator, trials):
    start = process_time()
    tally = simulator.play(0, trials)
    return tally, process_time() - start


def main():
    cycle = RandomGraph("cycle_graph", n=N)
    cubic = RandomGraph("random_regular_graph", d=3, n=N)
    sparse = RandomGraph("fast_gnp_random_graph", n=N, p=3 / N)

    print(f"Every vertex of a random cubic graph with n = {N:,}, each in its own run")
    for adversary, lca in (
        (cubic, greedy_mis),
        (WholeGraph(cubic.graph, "matching"), greedy_matching),
    ):
        tally, seconds = timed(Simulator(adversary, lca, ENOUGH, passes=1), 1)
        print(
            f"  {lca.__name__:16} {seconds:5.1f} s, {tally.errors} errors, "
            f"probes: mean {tally.cost_mean.value():.2f}, most {tally.cost_max}"
        )

    print("greedy_mis with memo = false, 3 trials; the theory is in brackets")
    for name, adversary, limit in (
        ("cycle", cycle, (1 - exp(-2)) / 2),
        ("random cubic", cubic, 3 / 8),
        ("G(n, 3/n)", sparse, log(4) / 3),
    ):
        simulator = Simulator(adversary, bind(greedy_mis, {"memo": False}), ENOUGH, passes=1)
        counter = CountsCalls()
        simulator.observer = counter
        tally = simulator.play(0, 3)
        print(
            f"  {name:16} density {tally.value_mean.value():.4f} "
            f"({limit:.4f}), calls {counter.calls / tally.cost_mean.terms:.3f} "
            f"({1 + adversary.graph.edges / N:.3f}), probes {tally.cost_mean.value():.2f}"
        )

    print("Lazily drawn graphs with n = 10^12 + 2, at a budget of 1,000")
    for kind, lca in ((EvenCycle, anchor_coloring), (HiddenBridge, bridge_search)):
        tally, seconds = timed(Simulator(kind(10**12 + 2), lca, 1000), 200)
        print(f"  {lca.__name__:16} {seconds / tally.cost_mean.total * 1e6:5.1f} µs a probe")


if __name__ == "__main__":
    main()
