"""`exact`: play every case of a finite adversary once, and weight it by its probability."""

from collections import Counter
from fractions import Fraction
from numbers import Rational
from time import process_time
from typing import Any

from lcasim.config.plan import SettingPlan
from lcasim.config.schema import ExperimentTable
from lcasim.config.toml_text import Place
from lcasim.evaluate.evaluator import Evaluator, Subject
from lcasim.model.adversary import Adversary
from lcasim.model.cases import NotExact, exact_probability, possible_cases, require_certainty
from lcasim.model.errors import InputError
from lcasim.plugins.setting import Setting
from lcasim.plugins.user_code import users_code
from lcasim.record.schema import ExperimentRecord, Point
from lcasim.statistics.intervals import interval
from lcasim.sweep.scheduler import Task, TrialRequest

MAX_CASES = 1_000_000
_COUNTING_SECONDS = 1.0
_CONTROL_TRIALS, _FALSE_ALARM = 400, 1e-7


class Exact(Evaluator):
    name = "exact"

    def __init__(self, experiment: ExperimentRecord) -> None:
        super().__init__(experiment)
        self._cases: dict[Setting, tuple[int, Fraction]] = {}

    @staticmethod
    def is_chosen(table: ExperimentTable) -> bool:
        return table.exact

    @staticmethod
    def check(table: ExperimentTable, place: Place) -> None:
        Evaluator.check(table, place)
        if table.precision is not None:
            raise place.then("precision").error("an exact experiment takes no precision")

    def prepare(self, plan: SettingPlan) -> None:
        with users_code(f"the method cases of {plan.adversary.plugin.name}"):
            self._cases[plan.adversary] = count_cases(plan.adversary.made)

    def row(self, subject: Subject, budget: int) -> Task:
        cases, certainty = self._cases[subject.pairing.adversary]
        try:
            tally = yield TrialRequest(subject.pairing, budget, range(cases), exact=True)
        except NotExact as reason:
            notice = f"{subject.who} is sampled wherever it cannot be exact: {reason}."
            # One notice for the series, and the same one whichever row ends first.
            subject.series.notices[-1] = min(notice, subject.series.notices.get(-1, notice))
            yield from super().row(subject, budget)
            return
        tally = tally.weighted(1 / certainty)  # probabilities given as floats may be a hair off
        error = float(tally.error_exact or 0)
        # Sampled trials test that draw and cases agree, and pair this row with a sampled one.
        wanted = subject.trials if self.experiment.baseline else 0
        wanted = max(wanted, 0 if subject.pairing.is_built_in else min(_CONTROL_TRIALS, 20 * cases))
        if wanted:
            drawn = yield TrialRequest(subject.pairing, budget, range(wanted))
            low, high = interval(drawn.errors, drawn.trials, _FALSE_ALARM)
            if not low <= error <= high:
                tally.include("warnings", [_disagreement(error, drawn.errors, drawn.trials)])
        subject.add_point(budget, tally, (error, error), "exact")

    def error_at_most(self, point: Point, risk: float) -> float:
        return super().error_at_most(point, risk) if point.is_sampled else point.ci_high + 1e-12


def _disagreement(error: float, errors: int, trials: int) -> str:
    return (
        f"the exact error over cases() is {error:.4g}, but {errors:,} of {trials:,} trials from "
        "draw erred. The adversary's two methods must give the same distribution"
    )


def count_cases(adversary: Adversary) -> tuple[int, Fraction]:
    """How many cases there are, and the sum of their probabilities."""
    chances: Counter[Any] = Counter()
    deadline, listed = process_time() + _COUNTING_SECONDS, 0
    for listed, (chance, _) in enumerate(possible_cases(adversary), 1):
        chances[chance] += 1
        if listed > MAX_CASES or process_time() > deadline:
            _require_few(adversary, chances, listed)
            deadline = process_time() + _COUNTING_SECONDS
    total = sum(
        (exact_probability(chance) * times for chance, times in chances.items()), Fraction(0)
    )
    require_certainty(adversary, total, all(isinstance(chance, Rational) for chance in chances))
    return listed, total


def _require_few(adversary: Adversary, chances: Counter[Any], listed: int) -> None:
    """Where listing takes long, suppose that the rest are as likely as the usual case so far."""
    usual = {chance: times for chance, times in chances.items() if 10 * times > listed}
    estimate = listed
    if usual_mass := sum(chance * times for chance, times in usual.items()):
        rest = 1 - sum(chance * times for chance, times in chances.items())
        estimate += round(rest * sum(usual.values()) / usual_mass)
    if max(listed, estimate) > MAX_CASES:
        size = f"about {estimate:,}" if estimate > listed else f"more than {MAX_CASES:,}"
        raise InputError(
            f"with n = {adversary.n:,}, {type(adversary).__name__} has {size} cases, and an exact "
            f"experiment plays at most {MAX_CASES:,}. Take a smaller n, or leave out `exact`."
        )
