"""`verify` on lighter copies of its claims, true and false."""

from dataclasses import replace
from fractions import Fraction

import pytest

import lcasim
from adversaries.or_reduction import OrExact
from adversaries.random_pair import RandomPair
from lcasim.claims import lower_bounds, paper, upper_bounds
from lcasim.evaluate.evaluation import Progress
from lcasim.statistics.intervals import interval
from lcasim.sweep.backend import Backend
from lcasim.sweep.store import Store

pytestmark = pytest.mark.slow

CLAIMS = {claim.name: claim for claim in paper.CLAIMS}
LIGHT = {"small_sizes": range(2, 5), "rivals": [], "trials": 1000, "growth_trials": 1000}
OR = replace(CLAIMS["Theorem 3.2"], budgets=["50%"], **LIGHT)
PAIR = replace(CLAIMS["Theorem 3.4"], budgets=[0], **LIGHT)
PRINTED = replace(CLAIMS["Theorem 4.1 as printed"], budgets=[10**18], trials=8)
QUANTILE = CLAIMS["The open question of Section 5"]


@pytest.fixture(autouse=True)
def allow_the_wider_intervals_of_fewer_trials(monkeypatch):
    monkeypatch.setattr(lower_bounds, "_WIDEST_ERROR_INTERVAL", 0.12)


def verified(claim):
    with Store(None) as store:
        return paper.verify([claim], store, Backend(1, in_process=True), Progress(), 0)


def judged(claim):
    return verified(claim).claims[0]


def conclusions(claim):
    """What each of the claim's tests concludes."""
    records = {experiment.name: experiment for experiment in verified(claim).experiments}
    return [piece.conclusion for piece in claim.evidence(records, paper.RISK)]


class FloorTooHigh(OrExact):
    def floor(self, budget):
        return super().floor(budget // 2)


class FloorTooLow(OrExact):
    def floor(self, budget):
        return super().floor(budget) * Fraction(1, 2)


def test_a_true_lower_bound_is_supported_three_ways():
    ruling = judged(OR)
    assert ruling.verdict == "supported"
    assert "exact" in ruling.basis
    assert "sampling" in ruling.basis
    assert len(ruling.evidence) == 3


@pytest.mark.parametrize(
    ("adversary", "conclusion"), [(FloorTooHigh, "refuted"), (FloorTooLow, "inconclusive")]
)
def test_a_wrong_floor_fails_both_exactly_and_by_sampling(adversary, conclusion):
    exactly, by_sampling, _ = conclusions(replace(OR, adversary=adversary, growth_trials=16))
    assert exactly == by_sampling == conclusion


def test_a_growth_from_too_few_trials_is_inconclusive():
    assert judged(replace(OR, growth_trials=64)).verdict == "inconclusive"


def test_a_strategy_that_remembers_its_last_answer_beats_the_floor():
    last = {}

    def remembers(oracle, query):
        trial = oracle.hash(0)
        last[trial] = oracle.item.weight < 0.5 or not last.get(trial)
        return last[trial]

    ruling = judged(replace(PAIR, rivals=[remembers], growth_trials=16))
    assert ruling.verdict == "refuted"
    assert "remembers" in ruling.evidence[1]


class EvenMixIsHardest(RandomPair):
    def worst_case_floor(self, budget):
        return self.floor(budget)


def test_the_worst_case_constant_needs_the_right_floor_and_the_right_strategy():
    claim = replace(CLAIMS["Theorem 3.4, worst case"], small_sizes=range(2, 5), trials=600)
    ruling = judged(claim)
    assert ruling.verdict == "supported"
    assert "0.2341" in ruling.evidence[1]
    ruling = judged(replace(claim, adversary=EvenMixIsHardest, best="pair-window"))
    assert ruling.verdict == "inconclusive"
    assert "1/3" in ruling.evidence[0]
    assert judged(replace(claim, best="pair-random")).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("capacity_share", "trials", "verdict"),
    [(0.9, 120, "supported"), (0.9, 9, "inconclusive"), (0.5, 120, "inconclusive")],
)
def test_a_promise_needs_enough_trials_and_a_target_above_zero(capacity_share, trials, verdict):
    small = {"name": "pisinger", "family": "identical", "n": 1000, "capacity_share": capacity_share}
    claim = replace(
        CLAIMS["Theorem 4.1 repaired"], instances={0.05: [small]}, budgets=[10**18], trials=trials
    )
    assert judged(claim).verdict == verdict


def test_samples_do_not_give_a_multiplicative_promise():
    claim = replace(CLAIMS["Theorem 1.4, read as multiplicative"], budgets=[10], trials=200)
    assert judged(claim).verdict == "refuted"
    assert judged(replace(claim, trials=5)).verdict == "inconclusive"


def light_quantile_claim():
    instances = {0.1: [{"name": "pisinger", "n": 300}]}
    return replace(QUANTILE, instances=instances, passes=5, trials=20)


def test_quantile_greedy_is_judged_by_its_theorem():
    record = verified(light_quantile_claim())
    [(_, setting, series, point)] = record.rows()
    assert record.claims[0].verdict == "supported"
    assert (setting.params["alpha"], setting.params["beta"]) == (1, 0.1)
    assert (setting.target, series.params["rho"], series.passes) == (QUANTILE.rho, QUANTILE.rho, 5)
    assert point.budget == lcasim.proven_sample_size(0.1, QUANTILE.rho, runs=5)


def test_a_wrong_proven_budget_would_be_refuted(monkeypatch):
    monkeypatch.setattr(upper_bounds, "proven_sample_size", lambda *_, runs: 100)
    assert judged(light_quantile_claim()).verdict == "refuted"


def test_the_full_claim_on_quantile_greedy_survives_two_failed_trials():
    experiments = [table for claim in paper.CLAIMS for table in claim.experiments()]
    risk = paper.RISK / paper._count_intervals(paper.read_config({"experiment": experiments}))
    assert QUANTILE.passes == 100
    assert interval(2, QUANTILE.trials, risk)[1] <= QUANTILE.rho


@pytest.mark.parametrize(("expected", "status"), [("refuted", 0), ("supported", 1)])
def test_the_command_prints_a_line_a_claim_and_fails_on_a_surprise(
    cli, monkeypatch, expected, status
):
    monkeypatch.setattr("lcasim.report.folder._figures", lambda record: ())
    monkeypatch.setattr(paper, "CLAIMS", [replace(PRINTED, expected=expected)])
    result = cli("verify", "--out", "out", "--jobs", 1)
    [line] = result.out.splitlines()
    assert result.status == status
    assert "REFUTED" in line
    assert "10,000" in line
    assert "9,000" in line
