"""The user's choice of where work is done."""

from collections.abc import Callable
from dataclasses import dataclass, field

from lcasim.model.errors import InputError
from lcasim.sweep.pool import ProcessPool
from lcasim.sweep.workers import ProcessWorkers, Workers

MAX_JOBS = 1024


@dataclass(frozen=True)
class Backend:
    """`jobs` processes (None is one for each core), or a Dask scheduler.

    No process starts until there is work for it. Close the backend to end the idle ones.
    """

    jobs: int | None = None
    scheduler: str | None = None
    #: Whether a single job is done in the calling process. If not, a crash cannot end the caller.
    in_process: bool = False
    pool: ProcessPool = field(default_factory=ProcessPool)

    def __post_init__(self) -> None:
        is_valid = isinstance(self.jobs, int) and 1 <= self.jobs <= MAX_JOBS
        if self.jobs is not None and not is_valid:
            raise InputError(f"jobs is {self.jobs!r}, but must be from 1 to {MAX_JOBS}")

    @property
    def is_this_process(self) -> bool:
        return self.in_process and self.jobs == 1

    def workers(self, tell: Callable[[str], None]) -> Workers:
        """`tell` gets a message if something holds the sweep up."""
        if self.scheduler is not None:
            from lcasim.sweep.cluster import DaskWorkers

            return DaskWorkers(self.scheduler, tell)
        if self.is_this_process:
            return Workers()
        return ProcessWorkers(self.pool, self.jobs)

    def close(self) -> None:
        self.pool.close()
