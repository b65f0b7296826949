"""The part of `lcasim check` that makes the runs again in two new processes."""

import pickle
from contextlib import closing

from lcasim.audit.runs import Records, RunRecorder, RunSpec
from lcasim.config.pairing import Pairing
from lcasim.model.errors import InputError
from lcasim.model.oracle import Instance
from lcasim.model.switches import Switches
from lcasim.model.trial import Simulator
from lcasim.plugins.packing import Packed, pack, pickle_for
from lcasim.sweep.pool import ProcessPool


class FreshProcesses:
    """It packs the strategy when it is made, so that both processes start from that state."""

    def __init__(self, pairing: Pairing) -> None:
        self._pairing = pairing
        self._obstacle: InputError | None = None
        try:
            self._adversary = pack(pairing.adversary)
            self._strategy = pack(pairing.strategy)
        except InputError as error:
            self._obstacle = error

    def record(
        self, instances: dict[int, Instance], runs: list[RunSpec]
    ) -> tuple[Records, Records]:
        """One process makes the runs in order, and the other backwards."""
        if self._obstacle:
            raise self._obstacle
        pairing = self._pairing
        backward_runs = runs[::-1]
        try:
            pickled_instances = pickle_for(pairing.adversary, instances)
        except Exception:
            # They are drawn again there, and may then depend on the order within a trial.
            pickled_instances = pickle_for(pairing.adversary, {})
            backward_runs = sorted(runs, key=lambda run: -run.trial)
        task = (self._adversary, self._strategy, pairing.root, pairing.switches, pickled_instances)
        # Both get one seed for hash(), which differs from this process's.
        variables = {"PYTHONHASHSEED": str(hash("lcasim") % 1_000_000 + 1)}
        with closing(ProcessPool(variables)) as one, closing(ProcessPool(variables)) as other:
            try:
                forward = one.submit(_record_there, *task, runs)
                backward = other.submit(_record_there, *task, backward_runs)
                # The runs that come back are copies, and a query need not equal its own copy.
                return (
                    dict(zip(runs, forward.result().values(), strict=True)),
                    dict(zip(backward_runs, backward.result().values(), strict=True)),
                )
            except Exception as error:
                raise InputError(f"the process failed: {type(error).__name__}: {error}") from None


def _record_there(
    adversary: Packed,
    strategy: Packed,
    root: bytes,
    switches: Switches,
    pickled_instances: bytes,
    runs: list[RunSpec],
) -> Records:
    row = Simulator(adversary.open(), strategy.open(), 0, root, switches=switches)
    recorder = RunRecorder(row, thorough=True)
    recorder.instances = pickle.loads(pickled_instances)
    return recorder.record(runs)
