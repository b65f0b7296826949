"""`verify` on lighter copies of its claims, true and false."""

from dataclasses import replace
from fractions import Fraction

import pytest

from adversaries.or_reduction import OrExact
from adversaries.random_pair import RandomPair
from lcasim.claims import lower_bounds, paper
from lcasim.evaluate.evaluation import Progress
from lcasim.sweep.store import Store
from lcasim.sweep.workers import Backend

CLAIMS = {claim.name: claim for claim in paper.CLAIMS}
LIGHT = {"small_sizes": range(2, 5), "rivals": [], "trials": 1000}
OR = replace(CLAIMS["Theorem 3.2"], budgets=["50%"], **LIGHT)
PAIR = replace(CLAIMS["Theorem 3.4"], budgets=[0], **LIGHT)
PRINTED = replace(CLAIMS["Theorem 4.1 as printed"], budgets=[10**18], trials=8)


@pytest.fixture(autouse=True)
def fewer_trials(monkeypatch):
    monkeypatch.setattr(lower_bounds, "_SIZES", [10**3, 10**15])
    monkeypatch.setattr(lower_bounds, "_FLOOR_TOLERANCE", 0.12)


def judged(claim):
    with Store(None) as store:
        return paper.verify([claim], store, Backend(1, in_process=True), Progress(), 0).claims[0]


class FloorTooHigh(OrExact):
    def floor(self, budget):
        return super().floor(budget // 2)


class FloorTooLow(OrExact):
    def floor(self, budget):
        return super().floor(budget) * Fraction(1, 2)


def test_a_true_lower_bound_is_supported_three_ways():
    ruling = judged(OR)
    assert (ruling.verdict, ruling.basis) == ("supported", "an exact computation and sampling")
    assert len(ruling.evidence) == 3


@pytest.mark.parametrize(
    ("adversary", "verdict"), [(FloorTooHigh, "refuted"), (FloorTooLow, "inconclusive")]
)
def test_a_wrong_floor_fails_both_exactly_and_by_sampling(adversary, verdict):
    ruling = judged(replace(OR, adversary=adversary))
    assert ruling.verdict == verdict
    assert "the solver's best strategy errs" in ruling.evidence[0]
    assert "where the floor is" in ruling.evidence[1]


def test_a_strategy_that_remembers_its_last_answer_fails_it():
    last = {}

    def remembers(oracle, query):
        trial = oracle.hash(0)
        last[trial] = oracle.item.weight < 0.5 or not last.get(trial)
        return last[trial]

    ruling = judged(replace(PAIR, rivals=[remembers]))
    assert ruling.verdict == "refuted"
    assert ruling.evidence[1].startswith("remembers errs 0.000")


class EvenMixIsHardest(RandomPair):
    def worst_case_floor(self, budget):
        return self.floor(budget)


def test_the_worst_case_constant_needs_the_right_floor_and_the_right_strategy():
    claim = replace(CLAIMS["Theorem 3.4, worst case"], small_sizes=range(2, 5), trials=600)
    ruling = judged(claim)
    assert ruling.verdict == "supported"
    assert "takes 0.2341·n" in ruling.evidence[1]
    ruling = judged(replace(claim, adversary=EvenMixIsHardest, best="pair-window"))
    assert ruling.verdict == "inconclusive"
    assert "the solver's best strategy errs 1/3" in ruling.evidence[0]
    assert judged(replace(claim, best="pair-random")).verdict == "inconclusive"


def test_a_promise_needs_enough_trials_and_a_target_above_zero():
    repaired = replace(CLAIMS["Theorem 4.1 repaired"], budgets=[10**18], trials=120)
    small = {"name": "pisinger", "family": "identical", "n": 1000}
    for share, trials, verdict in [
        (0.9, 120, "supported"),
        (0.9, 9, "inconclusive"),
        (0.5, 120, "inconclusive"),
    ]:
        instances = {0.05: [small | {"capacity_share": share}]}
        assert judged(replace(repaired, instances=instances, trials=trials)).verdict == verdict


def test_the_command_prints_a_line_a_claim_and_fails_on_a_surprise(cli, monkeypatch):
    monkeypatch.setattr("lcasim.report.folder._figures", lambda record: ())
    for expected, status in [("refuted", 0), ("supported", 1)]:
        monkeypatch.setattr(paper, "CLAIMS", [replace(PRINTED, expected=expected)])
        result = cli("verify", "--out", "out", "--jobs", 1)
        [line] = result.out.splitlines()
        assert result.status == status
        assert "REFUTED" in line
        assert "10,000 items (profit 1, weight 1), capacity 9,000" in line
