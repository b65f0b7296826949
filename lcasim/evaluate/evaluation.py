"""Evaluate a config from end to end, and keep its record however that ends."""

import shlex
from contextlib import closing
from functools import partial

from lcasim.config.pairing import Pairing
from lcasim.config.plan import Experiment, plan
from lcasim.config.schema import Config
from lcasim.evaluate import chosen_by
from lcasim.evaluate.evaluator import Subject
from lcasim.evaluate.recording import Recording
from lcasim.model.errors import InputError, TrialError
from lcasim.plugins import modules
from lcasim.record.schema import SweepRecord
from lcasim.statistics.intervals import RISK
from lcasim.sweep.freshness import Freshness
from lcasim.sweep.scheduler import RowFailed, Scheduler
from lcasim.sweep.store import Store
from lcasim.sweep.workers import Backend

# The passive checks get this much time at the start of each row, and this much for all together.
_AUDIT_SECONDS_EACH = 0.03
_AUDIT_SECONDS_IN_ALL = 0.12
_ROWS_OF_A_SEARCH = 12  # roughly


class Progress:
    """Is told how a sweep goes. This one says nothing."""

    def update(self, tasks: int, ended: int, played: int) -> None:
        """Of the rows and searches, so many have ended, and so many trials have been played."""

    def tell(self, message: str) -> None:
        """Something is holding the sweep up."""

    def end(self) -> None:
        """No more trials will be played."""


class Evaluation:
    """Making one checks the whole config. Nothing is played or written until `play`.

    `risk` is the chance that a curve of thresholds misses any of its intervals.
    """

    def __init__(self, config: Config, risk: float = RISK) -> None:
        for index, table in enumerate(config.experiments):
            chosen_by(table).check(table, config.place.of_experiment(index))
        modules.forget_noted_imports()
        with modules.noting_imports():
            self._config, self._plan = config, plan(config)
        self._blank = partial(Recording, config, self._plan, risk)
        self._recording = self._blank()
        self.played = 0
        if not self._recording.subjects:
            raise _nothing_ran(self._recording.finish(lambda request: None))

    def play(self, store: Store, backend: Backend, progress: Progress, fresh: bool) -> SweepRecord:
        """The record, which is incomplete if the sweep was interrupted."""
        recording = self._recording
        subjects = recording.subjects
        users_subjects = [subject for subject in subjects if not subject.pairing.is_built_in]
        freshness = Freshness(store, self._config.folder)
        workers = backend.workers(progress.tell)  # first, so that --fresh loses nothing if it fails
        for subject in subjects:
            freshness.choose(subject.pairing, fresh)
        tasks = sum(len(subject.plan.budgets) or 1 for subject in subjects)
        scheduler = Scheduler(
            store=store,
            freshness=freshness,
            workers=workers,
            audit_seconds=_audit_seconds_per_row(users_subjects),
            report=partial(progress.update, tasks),
        )
        try:
            with closing(workers), modules.noting_imports():
                progress.update(tasks, 0, 0)
                scheduler.discard_rows_that_changed(
                    (subject.pairing, subject.plan.budgets) for subject in users_subjects
                )
                scheduler.run(recording.tasks())
        except KeyboardInterrupt:
            recording = self._from_store(scheduler)
            recording.record.complete = False
        except RowFailed as failure:
            record = self._finish(self._from_store(scheduler), scheduler, freshness)
            raise self._explain(failure, record, store) from failure.error.__cause__
        finally:
            progress.end()
        for subject in users_subjects:
            freshness.note_state_after(subject.pairing)
        self.played = scheduler.trials_simulated
        record = self._finish(recording, scheduler, freshness)
        if record.complete and not any(record.rows()):
            raise _nothing_ran(record)
        store.save_record(record)
        return record

    def _from_store(self, scheduler: Scheduler) -> Recording:
        """What the stored trials give, after a sweep that ended early."""
        recording = self._blank()
        scheduler.answer_from_store(recording.tasks())
        return recording

    def _finish(
        self, recording: Recording, scheduler: Scheduler, freshness: Freshness
    ) -> SweepRecord:
        for subject in recording.subjects:
            subject.series.key = freshness.name(subject.pairing)
        recording.record.warnings += freshness.warnings
        recording.record.notices += freshness.notices()
        return recording.finish(scheduler.erred)

    def _explain(self, failure: RowFailed, record: SweepRecord, store: Store) -> TrialError:
        """Name the row, and store what `lcasim replay` needs to find the trial."""
        request, error = failure.request, failure.error
        e, s, p = _position(self._plan, request.pairing)
        record.failure, record.failure_is_exact = (
            (e, s, p, request.budget, error.trial),
            request.exact,
        )
        setting = record.experiments[e].settings[s]
        message = (
            f"{error.message}\nThe row: experiment {record.experiments[e].name}, "
            f"{setting.series[p].label} against {setting.label}, budget {request.budget}."
        )
        # The record of the last good run stays, and still matches the files beside it.
        store.save_document("failure", record.to_json())
        if store.path and (self._config.place.text or record.config_json):
            folder = shlex.quote(str(store.path.parent))
            message += "\nTo watch the trial, or with --pdb to debug it:"
            message += f"\n    lcasim replay {folder} --trial {error.trial}"
        return TrialError(message, error.trial, error.traceback)


def _audit_seconds_per_row(subjects: list[Subject]) -> float:
    rows = sum(len(subject.plan.budgets) or _ROWS_OF_A_SEARCH for subject in subjects)
    return min(_AUDIT_SECONDS_EACH, _AUDIT_SECONDS_IN_ALL / max(1, rows))


def _position(experiments: list[Experiment], pairing: Pairing) -> tuple[int, int, int]:
    return next(
        (e, s, setting.pairings.index(pairing))
        for e, experiment in enumerate(experiments)
        for s, setting in enumerate(experiment.settings)
        if pairing in setting.pairings
    )


def _nothing_ran(record: SweepRecord) -> InputError:
    return InputError("no pairing in the config can run.\n" + "\n".join(record.notices))
