"""Simulate Local Computation Algorithms against adversaries.

The names in `__all__` are the public interface; see docs/reference.md. Each is imported on first
use, so that the command line and the workers start fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from lcasim._version import __version__

_MODULES = {
    "model.errors": (
        "AccessDenied",
        "BudgetExceeded",
        "CannotRun",
        "InputError",
        "TrialError",
        "UnlawfulAnswer",
    ),
    "model.strategy": ("planner", "strategy"),
    "model.adversary": ("Adversary", "Case", "Verdict"),
    "model.oracle": ("Instance", "Oracle"),
    "model.limits": ("MAX_DENSE_N",),
    "knapsack.records": ("Batch", "Item"),
    "knapsack.oracle": ("KnapsackOracle",),
    "knapsack.dense": ("Knapsack",),
    "knapsack.sparse": ("SparseKnapsack",),
    "knapsack.judges": ("approximate", "maximal", "optimal"),
    "knapsack.whole": ("WholeKnapsack",),
    "knapsack.readers": ("read_knapsack",),
    "knapsack.lca_kp": ("estimate_optimal_value", "paper_sample_size"),
    "graphs.oracle": ("GraphInstance", "GraphOracle"),
    "graphs.graph": ("Graph",),
    "graphs.problems": ("WholeGraph",),
    "graphs.readers": ("read_graph",),
    "api": ("check", "optimum", "run"),
    "report.results": ("Results", "load"),
}
_HOME = {name: module for module, names in _MODULES.items() for name in names}

__all__ = [
    "MAX_DENSE_N",
    "AccessDenied",
    "Adversary",
    "Batch",
    "BudgetExceeded",
    "CannotRun",
    "Case",
    "Graph",
    "GraphInstance",
    "GraphOracle",
    "InputError",
    "Instance",
    "Item",
    "Knapsack",
    "KnapsackOracle",
    "Oracle",
    "Results",
    "SparseKnapsack",
    "TrialError",
    "UnlawfulAnswer",
    "Verdict",
    "WholeGraph",
    "WholeKnapsack",
    "__version__",
    "approximate",
    "check",
    "estimate_optimal_value",
    "load",
    "maximal",
    "optimal",
    "optimum",
    "paper_sample_size",
    "planner",
    "read_graph",
    "read_knapsack",
    "replicable",
    "run",
    "strategy",
]

if TYPE_CHECKING:
    from lcasim import replicable
    from lcasim.api import check, optimum, run
    from lcasim.graphs.graph import Graph
    from lcasim.graphs.oracle import GraphInstance, GraphOracle
    from lcasim.graphs.problems import WholeGraph
    from lcasim.graphs.readers import read_graph
    from lcasim.knapsack.dense import Knapsack
    from lcasim.knapsack.judges import approximate, maximal, optimal
    from lcasim.knapsack.lca_kp import estimate_optimal_value, paper_sample_size
    from lcasim.knapsack.oracle import KnapsackOracle
    from lcasim.knapsack.readers import read_knapsack
    from lcasim.knapsack.records import Batch, Item
    from lcasim.knapsack.sparse import SparseKnapsack
    from lcasim.knapsack.whole import WholeKnapsack
    from lcasim.model.adversary import Adversary, Case, Verdict
    from lcasim.model.errors import (
        AccessDenied,
        BudgetExceeded,
        CannotRun,
        InputError,
        TrialError,
        UnlawfulAnswer,
    )
    from lcasim.model.limits import MAX_DENSE_N
    from lcasim.model.oracle import Instance, Oracle
    from lcasim.model.strategy import planner, strategy
    from lcasim.report.results import Results, load
else:

    def __getattr__(name: str) -> Any:
        if name == "replicable":
            return import_module("lcasim.replicable")
        if name not in _HOME:
            raise AttributeError(f"module 'lcasim' has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"lcasim.{_HOME[name]}"), name)
        return value


def __dir__() -> list[str]:
    return sorted(__all__)
