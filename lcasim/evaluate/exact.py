"""`exact`: run every case of a finite adversary once, and weight it by its probability."""

from collections import Counter
from fractions import Fraction
from numbers import Rational
from time import process_time
from typing import Any, NamedTuple

from lcasim.config.plan import SettingPlan
from lcasim.config.schema import ExperimentTable
from lcasim.config.toml_text import Place
from lcasim.evaluate.evaluator import Evaluator, refuse_keys
from lcasim.evaluate.subject import ABOUT_THE_SERIES, Subject
from lcasim.model.adversary import Adversary
from lcasim.model.cases import NotExact, exact_probability, possible_cases, require_sum_of_one
from lcasim.model.errors import InputError
from lcasim.model.tally import Tally
from lcasim.plugins.setting import Setting
from lcasim.plugins.user_code import users_code
from lcasim.record.schema import ExperimentRecord, Point
from lcasim.statistics.intervals import interval
from lcasim.sweep.scheduler import Task, TrialRequest

MAX_CASES = 1_000_000
#: While the cases are being listed, their number is estimated this often.
_COUNTING_SECONDS = 1.0
#: That estimate uses the probabilities that more than this share of the cases so far have had.
_LEAST_SHARE_OF_A_USUAL_CASE = Fraction(1, 10)

# A user's `cases` is tested against `draw`, on so many sampled trials.
_MOST_CONTROL_TRIALS = 400
_CONTROL_TRIALS_PER_CASE = 20
#: The chance that this test warns of a correct adversary.
_FALSE_ALARM = 1e-7
_ROUNDING = 1e-12  # an exact error and its floor are floats that were computed in different ways


class _CaseCount(NamedTuple):
    cases: int
    #: It is 1, unless the probabilities are floats that add up to nearly 1.
    total_probability: Fraction


class Exact(Evaluator):
    name = "exact"

    def __init__(self, experiment: ExperimentRecord) -> None:
        super().__init__(experiment)
        self._case_counts: dict[Setting, _CaseCount] = {}

    @staticmethod
    def is_chosen(table: ExperimentTable) -> bool:
        return table.exact

    @staticmethod
    def check(table: ExperimentTable, place: Place) -> None:
        Evaluator.check(table, place)
        refuse_keys(table, place, {"precision": "an exact experiment takes no precision"})

    def prepare(self, plan: SettingPlan) -> None:
        with users_code(f"the method cases of {plan.adversary.plugin.name}"):
            self._case_counts[plan.adversary] = _count_cases(plan.adversary.made)

    def row(self, subject: Subject, budget: int) -> Task:
        cases, total_probability = self._case_counts[subject.pairing.adversary]
        try:
            tally = yield TrialRequest(subject.pairing, budget, range(cases), exact=True)
        except NotExact as reason:
            _note_that_it_is_sampled(subject, reason)
            yield from super().row(subject, budget)
            return
        tally = tally.weighted(1 / total_probability)
        error = float(tally.error_exact or 0)

        if trials := self._sampled_trials_needed(subject, cases):
            sampled = yield TrialRequest(subject.pairing, budget, range(trials))
            if warning := _disagreement_with_draw(error, sampled):
                tally.include("warnings", [warning])
        subject.add_point(budget, tally, interval=(error, error), method="exact")

    def _sampled_trials_needed(self, subject: Subject, cases: int) -> int:
        to_test_users_code = 0
        if not subject.pairing.is_built_in:
            to_test_users_code = min(_MOST_CONTROL_TRIALS, _CONTROL_TRIALS_PER_CASE * cases)
        to_compare_with_sampled_rows = subject.trials if self.experiment.baseline else 0
        return max(to_test_users_code, to_compare_with_sampled_rows)

    def error_at_most(self, point: Point, risk: float) -> float:
        if point.is_sampled:
            return super().error_at_most(point, risk)
        return point.error_rate + _ROUNDING


def _note_that_it_is_sampled(subject: Subject, reason: NotExact) -> None:
    """A series gets one notice, and the same one whichever of its rows ends first."""
    notices = subject.series.notices
    notice = f"{subject.label} is sampled wherever it cannot be exact: {reason}."
    notices[ABOUT_THE_SERIES] = min(notice, notices.get(ABOUT_THE_SERIES, notice))


def _disagreement_with_draw(exact_error: float, sampled: Tally) -> str | None:
    low, high = interval(sampled.errors, sampled.trials, _FALSE_ALARM)
    if low <= exact_error <= high:
        return None
    return (
        f"the exact error over cases() is {exact_error:.4g}, but {sampled.errors:,} of "
        f"{sampled.trials:,} trials from draw erred. The adversary's two methods must give the "
        "same distribution"
    )


def _count_cases(adversary: Adversary) -> _CaseCount:
    cases_by_chance: Counter[Any] = Counter()
    listed = 0
    next_estimate = process_time() + _COUNTING_SECONDS
    for chance, _ in possible_cases(adversary):
        listed += 1
        cases_by_chance[chance] += 1
        if listed > MAX_CASES or process_time() > next_estimate:
            _require_few_cases(adversary, cases_by_chance)
            next_estimate = process_time() + _COUNTING_SECONDS

    total = Fraction(0)
    for chance, cases in cases_by_chance.items():
        total += exact_probability(chance) * cases
    are_all_rational = all(isinstance(chance, Rational) for chance in cases_by_chance)
    require_sum_of_one(adversary, total, are_all_rational)
    return _CaseCount(listed, total)


def _require_few_cases(adversary: Adversary, cases_by_chance: Counter[Any]) -> None:
    listed = cases_by_chance.total()
    estimate = listed + _estimate_unlisted_cases(cases_by_chance)
    if max(listed, estimate) > MAX_CASES:
        size = f"about {estimate:,}" if estimate > listed else f"more than {MAX_CASES:,}"
        raise InputError(
            f"with n = {adversary.n:,}, {type(adversary).__name__} has {size} cases, and an exact "
            f"experiment runs at most {MAX_CASES:,}. Take a smaller n, or leave out `exact`."
        )


def _estimate_unlisted_cases(cases_by_chance: Counter[Any]) -> int:
    """Suppose that the cases still to come are as likely as the usual case so far."""
    least_cases = _LEAST_SHARE_OF_A_USUAL_CASE * cases_by_chance.total()
    usual = {chance: cases for chance, cases in cases_by_chance.items() if cases > least_cases}
    usual_probability = sum(chance * cases for chance, cases in usual.items())
    if not usual_probability:
        return 0
    unlisted_probability = 1 - sum(chance * cases for chance, cases in cases_by_chance.items())
    estimate: int = round(unlisted_probability * sum(usual.values()) / usual_probability)
    return estimate
