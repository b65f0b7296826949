"""The record of a sweep: blank at first, then filled in by the evaluators' tasks."""

from collections.abc import Iterator

from lcasim.config.plan import Experiment
from lcasim.config.schema import Config
from lcasim.evaluate import chosen_by
from lcasim.evaluate.blank_record import blank_experiment, blank_record
from lcasim.evaluate.comparisons import Erred, add_comparisons
from lcasim.evaluate.evaluator import Evaluator
from lcasim.evaluate.faults import mark_rows_below_floors, mark_rows_of_faulty_code
from lcasim.evaluate.subject import ABOUT_THE_SERIES, Subject
from lcasim.plugins.user_code import users_code
from lcasim.record.schema import SweepRecord
from lcasim.sweep.scheduler import Task


class Recording:
    """`risk` is the chance that a curve of thresholds misses any of its intervals."""

    def __init__(self, config: Config, experiments: list[Experiment], risk: float) -> None:
        self.record = blank_record(config)
        self._risk = risk
        self._evaluators: list[Evaluator] = []
        self._evaluated: list[tuple[Evaluator, Subject]] = []
        for experiment in experiments:
            self._add(experiment)

    @property
    def subjects(self) -> list[Subject]:
        """Those that can run."""
        return [subject for _, subject in self._evaluated]

    def _add(self, experiment: Experiment) -> None:
        kind = chosen_by(experiment.table)
        blank = blank_experiment(experiment, evaluator=kind.name)
        self.record.experiments.append(blank)
        evaluator = kind(blank)
        self._evaluators.append(evaluator)
        with experiment.place.then("against").blamed():
            evaluator.check_against(experiment.settings)

        for plan, setting in zip(experiment.settings, blank.settings, strict=True):
            self.record.notices += plan.adversary.notices
            with experiment.place.then("adversary").blamed():
                evaluator.prepare(plan)
            for pairing, series in zip(plan.pairings, setting.series, strict=True):
                subject = Subject(experiment.table, plan, pairing, setting, series)
                with users_code(f"the method refuses of {setting.adversary}"):
                    obstacle = pairing.obstacle()
                if obstacle:
                    series.notices[ABOUT_THE_SERIES] = f"Skipped {subject.label}: {obstacle}"
                else:
                    self._evaluated.append((evaluator, subject))

    def tasks(self) -> Iterator[Task]:
        for evaluator, subject in self._evaluated:
            yield from evaluator.tasks(subject, self._risk)

    def finish(self, erred: Erred) -> SweepRecord:
        """Add all that depends on several rows, and return the record."""
        for subject in self.subjects:
            _sort_rows(subject)
        for evaluator in self._evaluators:
            evaluator.finish()
        add_comparisons(self.subjects, erred)

        record = self.record
        record.warnings += mark_rows_of_faulty_code(self.subjects)
        record.warnings += mark_rows_below_floors(self._evaluated)
        for experiment, setting, _, point in record.rows():
            for warning in point.tally.warnings or ():
                record.warnings.append(f"In {experiment.name}, {setting.label}: {warning}.")
        for experiment in record.experiments:
            for _, series in experiment.pairings():
                record.notices += [series.notices[order] for order in sorted(series.notices)]
        record.warnings = _without_repeats(record.warnings)
        record.notices = _without_repeats(record.notices)
        return record


def _sort_rows(subject: Subject) -> None:
    """In the config's order, whichever ended first. The rows of a search go by their budgets."""
    position = {budget: place for place, budget in enumerate(subject.plan.budgets)}
    subject.series.points.sort(key=lambda point: position.get(point.budget, point.budget))


def _without_repeats(messages: list[str]) -> list[str]:
    return list(dict.fromkeys(messages))
