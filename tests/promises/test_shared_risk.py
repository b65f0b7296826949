"""A row that may stop early shares its risk among the looks at which it could have stopped."""

import pytest
from scipy.stats import binom

import lcasim

RISK = 0.05
ROUNDING = 1 + 1e-6


def run(**experiment):
    return lcasim.run({"experiment": [experiment]}, progress=False)


def risk_of(row):
    """The risk at which Clopper and Pearson's interval has the lower end of this row."""
    return 2 * binom.sf(row["errors"] - 1, row["trials"], row["ci_low"])


class OneQuery(lcasim.Adversary):
    """A uniform query, whose right answer is always yes."""

    n = 1000

    def draw(self, rng):
        instance = lcasim.SparseKnapsack(self.n, 1, (1, 0), {})
        return lcasim.Case(instance, [int(rng.integers(self.n))], lcasim.maximal)


def errs_below(oracle, query, *, limit: int):
    return query >= limit


def improves_with_budget(oracle, query):
    return query >= oracle.n // (1 + oracle.budget)


def test_the_looks_of_a_threshold_search():
    rows = run(adversary=OneQuery, strategies=[improves_with_budget], target_error=0.1, trials=100)
    risk_by_look = {row["trials"]: risk_of(row) for row in rows if row["errors"]}
    assert sorted(risk_by_look) == [16, 64, 100]
    assert sum(risk_by_look.values()) <= RISK * ROUNDING


@pytest.mark.slow
def test_the_verdict_of_a_comparison_under_precision():
    limits = list(range(50, 61))
    results = run(
        adversary=OneQuery,
        strategies=["always-yes", {"name": errs_below, "limit": limits}],
        baseline="always-yes",
        budgets=[0],
        precision=0.001,
        trials=256,
    )
    looks = 3  # after 64, 128 and 256 trials
    risk_of_a_row = RISK / len(limits)
    verdict_by_p_value = {}
    for comparison in results.comparisons:
        assert comparison["only_baseline"] == 0
        mcnemar_p_value = 2 * 0.5 ** comparison["only_strategy"]
        verdict_by_p_value[mcnemar_p_value] = comparison["verdict"]

    # The test would be empty without a row that is told apart only if the looks are forgotten.
    assert any(risk_of_a_row / looks < p_value < risk_of_a_row for p_value in verdict_by_p_value)
    assert "worse" in verdict_by_p_value.values()
    for p_value, verdict in verdict_by_p_value.items():
        assert (verdict == "worse") == (p_value < risk_of_a_row / looks)
