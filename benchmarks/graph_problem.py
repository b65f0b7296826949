"""A spot check of a user's own MIS problem, beside one of the built-in `mis`.

Run `python benchmarks/graph_problem.py`. Both sides run the same trials of `greedy-mis`.
"""

from speed import readable, side_by_side

import lcasim
from adversaries.lazy_graphs import RandomRegular
from lcasim.graphs.greedy import greedy_mis
from lcasim.model.trial import Simulator

TARGET = 1.3
TRIALS = 2000
BUDGET = 1000


class UsersMis(lcasim.GraphProblem):
    def check(self, graph, v, answer):
        has_neighbor_in_set = any(answer[w] for w in graph.list_neighbors(v))
        return answer[v] != has_neighbor_in_set

    def value(self, graph, v, answer):
        return answer[v]


def spot_checks_of(problem):
    simulator = Simulator(RandomRegular(10**12, problem=problem), greedy_mis, BUDGET)
    return lambda: simulator.simulate(0, TRIALS)


def main():
    users = spot_checks_of(UsersMis())
    built_in = spot_checks_of("mis")
    assert users().cells() == built_in().cells()
    users_time, built_in_time = side_by_side(users, built_in, rounds=9)
    ratio = users_time / built_in_time
    print(
        f"a spot check of a user's MIS {readable(users_time / TRIALS)}, of the built-in "
        f"{readable(built_in_time / TRIALS)}, ratio {ratio:.2f}, target {TARGET}: "
        f"{'met' if ratio <= TARGET else 'MISSED'}"
    )


if __name__ == "__main__":
    main()
