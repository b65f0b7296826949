"""worst.json is read with limits, and worst.toml shows the refutation again."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom

import lcasim
from lcasim.knapsack.space import OptimalKnapsacks
from lcasim.model.registry import registered
from lcasim.refutation.confirming import Measurement
from lcasim.refutation.saved import trials_to_show_again
from lcasim.refutation.score import Score
from lcasim.refutation.worst import MAX_SAVED_BYTES
from lcasim.statistics.intervals import interval

CONFIG = """
    trials = 2
    [[experiment]]
    adversary = { name = "lcasim.refutation:Worst", path = "worst.json" }
    strategies = ["always-yes"]
    budgets = [0]
"""
PATH = {"n": 3, "edges": [[0, 1], [1, 2]]}


def saved(problem, instance, **params):
    return json.dumps({"problem": problem, "params": params, "instance": instance})


def knapsack(*groups, capacity=5):
    return saved("knapsack-optimal", {"capacity": capacity, "groups": groups})


BAD_FILES = {
    "deep": ("[" * 200_000 + "]" * 200_000, "nested"),
    "many lists": ("[" + "[]," * 3_000_000 + "0]", "3,000,000"),
    "cut short": (saved("mis", PATH)[:-5], "line 1"),
    "long number": ("9" * 5000, "digits"),
    "no object": ("[1]", "object"),
    "no instance": ('{"problem": "mis", "params": {}}', "instance"),
    "problem is a number": (saved(3, PATH), "'problem'"),
    "long name": (saved("x" * 10**6, PATH), "'problem'"),
    "unknown problem": (saved("miss", PATH), "'mis'"),
    "params is a list": ('{"problem": "mis", "params": [], "instance": 1}', "'params'"),
    "many vertices": (saved("mis", {"n": 40_000_000, "edges": []}), "5,000"),
    "many items": (knapsack([10**10, 1, 1]), "1,000,000"),
    "degree": (saved("mis", PATH, max_degree=1), "max_degree"),
    "graph is text": (saved("mis", "a graph"), "instance"),
}


@pytest.mark.parametrize("fault", BAD_FILES)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(cli, write, fault):
    text, cause = BAD_FILES[fault]
    write("worst.toml", CONFIG)
    Path("worst.json").write_text(text)
    result = cli("run", "worst.toml", "--out", "out")
    assert result.status == 2
    assert "worst.json" in result.err
    assert cause in result.err
    assert len(result.err) < 500


@pytest.mark.parametrize(
    ("groups", "capacity", "cause"),
    [
        ([[10**10, 1, 1]], 5, "1,000,000"),
        ([[10**6, 1, 1], [1, 2, 1]], 5, "1,000,000"),
        ([[1, 1, 6]], 5, "capacity"),
        ([[1, 1, 1]], "5", "capacity"),
        ([], 5, "groups"),
        ([[1, 1]], 5, "group 0"),
        ([[1, 1, 1], [1, float("nan"), 1]], 5, "group 1"),
        ([[1, 0, 1]], 5, "profit"),
    ],
)
def test_a_bad_knapsack_is_refused_with_the_cause(groups, capacity, cause):
    with pytest.raises(ValueError, match=cause):
        OptimalKnapsacks().require_valid({"capacity": capacity, "groups": groups})


def test_a_huge_file_is_refused(cli, write):
    write("worst.toml", CONFIG)
    with open("worst.json", "wb") as stream:
        stream.truncate(MAX_SAVED_BYTES + 1)
    result = cli("run", "worst.toml", "--out", "out")
    assert (result.status, f"{MAX_SAVED_BYTES:,}" in result.err) == (2, True)


@pytest.mark.parametrize("name", ["knapsack-maximal", "knapsack-approx", "knapsack-optimal"])
def test_every_knapsack_that_the_search_makes_is_valid_and_keeps_the_promise(name):
    space = registered("problem")[name].load()()
    rng = np.random.default_rng(0)
    for n in [1, 2, 3, 7, 20]:
        candidates = [space.draw(rng, n)]
        candidates += [space.mutate(space.draw(rng, n), rng, n) for _ in range(5)]
        candidates += list(space.simpler(candidates[0]))[:: 3 * n]
        for candidate in candidates:
            space.require_valid(json.loads(json.dumps(candidate)))
            instance = space.adversary(candidate).draw(rng).instance
            assert instance.n <= n
            assert instance.weight.max() <= instance.capacity
            assert instance.total_profit or name == "knapsack-maximal"


@pytest.mark.parametrize("text", [saved("mis", PATH), knapsack([2, 1, 3])])
def test_a_saved_instance_has_exact_results(write, text):
    write("worst.toml", CONFIG.replace("trials = 2", "") + "    exact = true\n")
    write("worst.json", text)
    [row] = lcasim.run("worst.toml", progress=False)
    assert (row["error_rate"], row["ci_method"]) == (1, "exact")


@pytest.mark.parametrize(
    ("errors", "trials", "level"),
    [(16, 16, 1 / 3), (115, 256, 1 / 3), (1470, 4096, 1 / 3), (1, 2048, 0), (512, 512, 0.98)],
)
def test_the_config_has_trials_enough_to_clear_the_level(errors, trials, level):
    low, high = interval(errors, trials, 0.025 / 11)
    assert low > level
    score = Score("", trials=trials)
    score.failures["wrong"] = errors
    enough = trials_to_show_again(Measurement(score=score, low=low, high=high, refutes=True), level)
    # A 95% interval clears the level if the errors are more than this quantile.
    most_errors_that_fail = binom.ppf(0.975, enough, level)
    assert binom.sf(most_errors_that_fail, enough, errors / trials) > 0.99
    assert enough <= max(200, 32 * trials)
