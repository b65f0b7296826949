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
AMPLE_BUDGET = 10**9


class CallCounter(Observer):
    """Each recursive call of `greedy_mis` reads one degree."""

    calls = 0

    def call_strategy(self, strategy, oracle, arguments):
        return strategy(WatchedOracle(oracle, self.count), *arguments)

    def count(self, call):
        if call.name == "degree":
            self.calls += 1


def timed(simulator, trials):
    start = process_time()
    tally = simulator.simulate(0, trials)
    return tally, process_time() - start


def time_whole_solution(graph, problem, lca):
    simulator = Simulator(WholeGraph(graph, problem), lca, AMPLE_BUDGET, passes=1)
    tally, seconds = timed(simulator, trials=1)
    print(
        f"  {lca.__name__:16} {seconds:5.1f} s, {tally.errors} errors, "
        f"probes: mean {tally.cost_mean.value():.2f}, most {tally.cost_max}"
    )


def compare_with_theory(name, graph, limiting_density):
    counter = CallCounter()
    forgetful = bind(greedy_mis, {"memo": False})
    simulator = Simulator(WholeGraph(graph), forgetful, AMPLE_BUDGET, passes=1, observer=counter)
    tally = simulator.simulate(0, 3)
    mean_calls = counter.calls / tally.cost_mean.terms
    print(
        f"  {name:16} density {tally.value_mean.value():.4f} ({limiting_density:.4f}), "
        f"calls {mean_calls:.3f} ({1 + graph.edges / graph.n:.3f}), "
        f"probes {tally.cost_mean.value():.2f}"
    )


def time_lazy_probes(adversary, lca):
    tally, seconds = timed(Simulator(adversary, lca, budget=1000), trials=200)
    print(f"  {lca.__name__:16} {seconds / tally.cost_mean.total * 1e6:5.1f} µs a probe")


def main():
    cycle = RandomGraph("cycle_graph", n=N).graph
    cubic = RandomGraph("random_regular_graph", d=3, n=N).graph
    sparse = RandomGraph("fast_gnp_random_graph", n=N, p=3 / N).graph

    print(f"Every vertex of a random cubic graph with n = {N:,}, each in its own run")
    time_whole_solution(cubic, "mis", greedy_mis)
    time_whole_solution(cubic, "matching", greedy_matching)

    print("greedy_mis with memo = false, 3 trials; the theory is in brackets")
    compare_with_theory("cycle", cycle, (1 - exp(-2)) / 2)
    compare_with_theory("random cubic", cubic, 3 / 8)
    compare_with_theory("G(n, 3/n)", sparse, log(4) / 3)

    print("Lazily drawn graphs with n = 10^12 + 2, at a budget of 1,000")
    time_lazy_probes(EvenCycle(10**12 + 2), anchor_coloring)
    time_lazy_probes(HiddenBridge(10**12 + 2), bridge_search)


if __name__ == "__main__":
    main()
