"""Evaluate a config from end to end, and keep its record however that ends."""

import shlex
from contextlib import closing
from functools import partial
from pathlib import Path

from lcasim.config.pairing import Pairing
from lcasim.config.plan import Experiment, plan
from lcasim.config.schema import Config
from lcasim.evaluate import chosen_by
from lcasim.evaluate.recording import Recording
from lcasim.evaluate.subject import Subject
from lcasim.model.errors import InputError, TrialError
from lcasim.plugins import modules
from lcasim.plugins.remembered import FactsMemory
from lcasim.record.schema import SweepRecord
from lcasim.statistics.intervals import RISK
from lcasim.sweep.backend import Backend
from lcasim.sweep.freshness import Freshness
from lcasim.sweep.scheduler import RowFailed, Scheduler, Status
from lcasim.sweep.store import Store

# The passive checks get this much time at the start of each row, and this much for all together.
_AUDIT_SECONDS_EACH = 0.03
_AUDIT_SECONDS_IN_ALL = 0.12
_ROWS_OF_A_SEARCH = 12  # roughly
_FACTS = "adversary facts"  # a document of the store


class Progress:
    """Is told how a sweep goes. This one says nothing."""

    def update(self, tasks: int, ended: int, simulated: int) -> None:
        """Of the rows and searches, so many have ended, and so many trials have been simulated."""

    def expect(self, seconds_left: float | None) -> None:
        """The time that is left, or None if that cannot be told."""

    def tell(self, message: str) -> None:
        """Something is holding the sweep up."""

    def end(self) -> None:
        """No more trials will be simulated."""


class Evaluation:
    """Making one checks the whole config. Nothing is simulated or written until `run`.

    `risk` is the chance that a curve of thresholds misses any of its intervals. If `out` holds an
    earlier run, an instance file that has not changed since is read only when a trial needs it.
    """

    def __init__(self, config: Config, risk: float = RISK, out: Path | None = None) -> None:
        for index, table in enumerate(config.experiments):
            chosen_by(table).check(table, config.place.of_experiment(index))
        self._config = config
        self._memory = FactsMemory(partial(_stored_facts, out))
        modules.forget_noted_imports()
        with modules.noting_imports():
            self._plan = plan(config, self._memory)
        self._blank_recording = partial(Recording, config, self._plan, risk)
        self._recording = self._blank_recording()
        self.trials_simulated = 0
        if not self._recording.subjects:
            raise _nothing_ran(self._recording.finish(lambda request: None))

    def run(self, store: Store, backend: Backend, progress: Progress, fresh: bool) -> SweepRecord:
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
            report=partial(_show_status, progress, tasks),
        )
        try:
            with closing(workers), modules.noting_imports():
                progress.update(tasks, 0, 0)
                scheduler.discard_rows_that_changed(
                    (subject.pairing, subject.plan.budgets) for subject in users_subjects
                )
                scheduler.run(recording.tasks(), _open_ended(subjects))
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
        self.trials_simulated = scheduler.trials_simulated
        record = self._finish(recording, scheduler, freshness)
        if record.complete and not any(record.rows()):
            raise _nothing_ran(record)
        store.save_document(_FACTS, self._memory.as_json(), commit=False)
        store.save_record(record)
        return record

    def _from_store(self, scheduler: Scheduler) -> Recording:
        """What the stored trials give, after a sweep that ended early."""
        recording = self._blank_recording()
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
        request = failure.request
        error = failure.error
        position = _position(self._plan, request.pairing)
        record.failure = (*position, request.budget, error.trial)
        record.failure_is_exact = request.exact
        experiment_index, setting_index, series_index = position
        experiment = record.experiments[experiment_index]
        setting = experiment.settings[setting_index]
        series = setting.series[series_index]
        message = (
            f"{error.message}\nThe row: experiment {experiment.name}, "
            f"{series.label} against {setting.label}, budget {request.budget}."
        )
        # The record of the last good run stays, and still matches the files beside it.
        store.save_document("failure", record.to_json())
        if store.path and (self._config.place.text or record.config_json):
            folder = shlex.quote(str(store.path.parent))
            message += "\nTo watch the trial, or with --pdb to debug it:"
            message += f"\n    lcasim replay {folder} --trial {error.trial}"
        return TrialError(message, error.trial, error.traceback)


def _stored_facts(folder: Path | None) -> str | None:
    if folder is None:
        return None
    try:
        with Store(folder, for_run=False) as store:
            return store.document(_FACTS)
    except InputError:  # there is no store yet, or the sweep will say what is wrong with it
        return None


def _show_status(progress: Progress, tasks: int, status: Status) -> None:
    progress.expect(status.seconds_left)
    progress.update(tasks, status.tasks_ended, status.trials_simulated)


def _open_ended(subjects: list[Subject]) -> set[Pairing]:
    """The pairings whose number of trials depends on how the first ones go."""
    return {
        subject.pairing
        for subject in subjects
        if subject.table.target_error is not None or subject.table.precision is not None
    }


def _audit_seconds_per_row(subjects: list[Subject]) -> float:
    rows = sum(len(subject.plan.budgets) or _ROWS_OF_A_SEARCH for subject in subjects)
    return min(_AUDIT_SECONDS_EACH, _AUDIT_SECONDS_IN_ALL / max(1, rows))


def _position(experiments: list[Experiment], pairing: Pairing) -> tuple[int, int, int]:
    """The indices of its experiment, of its setting in that, and of itself in that."""
    for experiment_index, experiment in enumerate(experiments):
        for setting_index, setting in enumerate(experiment.settings):
            if pairing in setting.pairings:
                return experiment_index, setting_index, setting.pairings.index(pairing)
    raise LookupError(pairing.label)


def _nothing_ran(record: SweepRecord) -> InputError:
    return InputError("no pairing in the config can run.\n" + "\n".join(record.notices))
