"""Run a config from end to end, and keep its record however the run ends."""

import shlex
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass

from lcasim.experiment.config import Config
from lcasim.experiment.measure import Measurement
from lcasim.experiment.plan import Experiment, Pairing, plan
from lcasim.experiment.record import Record
from lcasim.experiment.statistics import ALPHA
from lcasim.experiment.store import Store
from lcasim.experiment.sweep import RowFailed, Sweep, recall
from lcasim.experiment.workers import MAX_JOBS, ProcessWorkers, Workers
from lcasim.model.errors import InputError, TrialError


class Observer:
    """Is told how a run goes. This one says nothing."""

    def progress(self, done: int, expected: int) -> None:
        """`done` trials are played or found stored, of about `expected`."""

    def tell(self, message: str) -> None:
        """Something is holding the run up."""

    def end(self, complete: bool) -> None:
        """No more trials will be played."""


@dataclass(frozen=True)
class Where:
    """Where trials are played. With `in_process`, one job needs no worker."""

    jobs: int | None = None
    scheduler: str | None = None
    in_process: bool = False

    def __post_init__(self) -> None:
        if self.jobs is not None and not (
            isinstance(self.jobs, int) and 1 <= self.jobs <= MAX_JOBS
        ):
            raise InputError(f"jobs is {self.jobs!r}, but must be from 1 to {MAX_JOBS}")

    def workers(self, tell: Callable[[str], None]) -> Workers:
        if self.scheduler is not None:
            from lcasim.experiment.cluster import DaskWorkers

            return DaskWorkers(self.scheduler, tell)
        return Workers() if self.in_process and self.jobs == 1 else ProcessWorkers(self.jobs)


class Run:
    """Making one checks the whole config. Nothing is played or written until `play`.

    `alpha` is the risk that a curve of thresholds misses any of its intervals.
    """

    def __init__(self, config: Config, alpha: float = ALPHA) -> None:
        self._config, self._alpha = config, alpha
        self._plan = plan(config)
        self._measurement = Measurement(config, self._plan, alpha)
        self.played = 0
        if not self._measurement.runnable:
            raise _nothing_ran(self._measurement.finish())

    def play(self, store: Store, where: Where, observer: Observer, fresh: bool) -> Record:
        """The record, which is incomplete if the run was interrupted."""
        measurement = self._measurement
        workers = where.workers(observer.tell)
        sweep = Sweep(store, workers, lambda done: observer.progress(done, measurement.expected))
        try:
            with closing(workers):
                if fresh:
                    store.forget(pairing.key for pairing in measurement.runnable)
                sweep.run(measurement.tasks())
            observer.end(complete=True)
            record = measurement.finish()
        except KeyboardInterrupt:
            record = self._recall(store)
            record.complete = False
        except RowFailed as failure:
            raise self._explain(failure, store) from failure.error.__cause__
        finally:
            observer.end(complete=False)
        self.played = sweep.played
        if record.complete and not any(record.rows()):
            raise _nothing_ran(record)
        store.save_record(record)
        return record

    def _recall(self, store: Store) -> Record:
        measurement = Measurement(self._config, self._plan, self._alpha)
        recall(store, measurement.tasks())
        return measurement.finish()

    def _explain(self, failure: RowFailed, store: Store) -> TrialError:
        """Name the row, and store what `lcasim replay` needs to find the trial."""
        record, need, error = self._recall(store), failure.need, failure.error
        e, p, s = _position(self._plan, need.pairing)
        record.failure = (e, p, s, need.budget, error.trial)
        experiment = record.experiments[e]
        panel = experiment.panels[p]
        message = (
            f"{error.message}\nThe row: experiment {experiment.name}, {panel.series[s].label} "
            f"against {panel.label}, budget {need.budget}."
        )
        # The record of the last good run stays, and still matches the files beside it.
        store.save_document("failure", record.model_dump_json())
        if store.path and (self._config.place.text or record.config_json):
            folder = shlex.quote(str(store.path.parent))
            message += "\nTo watch the trial, or with --pdb to debug it:"
            message += f"\n    lcasim replay {folder} --trial {error.trial}"
        return TrialError(message, error.trial, error.traceback)


def _position(experiments: list[Experiment], pairing: Pairing) -> tuple[int, int, int]:
    return next(
        (e, a, arena.pairings.index(pairing))
        for e, experiment in enumerate(experiments)
        for a, arena in enumerate(experiment.arenas)
        if pairing in arena.pairings
    )


def _nothing_ran(record: Record) -> InputError:
    return InputError("no pairing in the config can run.\n" + "\n".join(record.notices))
