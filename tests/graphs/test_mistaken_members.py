"""Mistakes in the names and arguments of a problem's members."""

import warnings

import networkx as nx
import pytest
from running import config, simulate

import lcasim

PATH = nx.path_graph(4)


def holds(self, graph, v, answer):
    return True


def problem_with(**members):
    return type("Mine", (lcasim.GraphProblem,), members)


@pytest.mark.parametrize(
    ("members", "meant"),
    [
        ({"chek": holds}, "check"),
        ({"is_valid": holds}, "check"),
        ({"check": holds, "minimise": True}, "minimize"),
        ({"check": holds, "admit": lambda self, graph: False}, "admits"),
        ({"check": holds, "values": holds}, "value"),
    ],
)
def test_a_misspelt_member_gets_a_warning(members, meant):
    with pytest.warns(UserWarning, match=f"`{meant}`"):
        lcasim.WholeGraph(PATH, problem_with(**members))


@pytest.mark.parametrize(
    "members",
    [
        {},
        {"value": holds},
        {"check": holds, "check_edge": holds, "name": "mine", "alpha": 2},
        {"values": (1, 2), "check": lambda self, graph, v, answer: all(self.values for _ in "a")},
    ],
)
def test_helpers_and_parameters_get_no_warning(members):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        lcasim.WholeGraph(PATH, problem_with(**members))
    assert not caught


def test_a_method_with_the_wrong_arguments_is_refused_before_any_trial():
    with pytest.raises(lcasim.InputError, match=r"Mine\.check .*graph, query, answer"):
        lcasim.WholeGraph(PATH, problem_with(check=lambda self, v, answer: True))


def test_a_method_that_the_graph_lacks_is_answered_with_the_right_name():
    problem = problem_with(check=lambda self, graph, v, answer: bool(graph.neighbors(v)))
    with pytest.raises(lcasim.TrialError, match="list_neighbors"):
        simulate(config(adversary=lcasim.WholeGraph(PATH, problem), strategies=["always-no"]))
