"""One strategy against one adversary setting, and how a row of it is measured."""

from collections.abc import Callable, Generator
from dataclasses import dataclass

from lcasim.config.pairing import Pairing
from lcasim.config.plan import SettingPlan
from lcasim.config.schema import ExperimentTable
from lcasim.evaluate.floors import floor_at
from lcasim.model.tally import Tally
from lcasim.record.schema import Point, Series, SettingRecord
from lcasim.statistics.looks import Look
from lcasim.sweep.scheduler import TrialRequest, Unfinished

#: A series keeps its notices by their order. One about the whole series has this key, and so
#: comes before those that have a budget as their key.
ABOUT_THE_SERIES = -1


@dataclass
class Subject:
    """What the config asks for (`table`, `plan`, `pairing`), and where the results go."""

    table: ExperimentTable
    plan: SettingPlan
    pairing: Pairing
    setting: SettingRecord
    series: Series

    @property
    def trials(self) -> int:
        return self.table.trials or 0

    @property
    def label(self) -> str:
        return f"{self.series.label} against {self.setting.label}"

    def measure(
        self, budget: int, looks: list[Look], is_enough: Callable[[Look, int], bool]
    ) -> Generator[TrialRequest, Tally, Look]:
        """Add a row with the trials up to the first look that is enough, and return that look.

        `is_enough` is given the look and the number of errors so far.
        """
        tally = Tally()
        try:
            for look in looks:
                tally += yield TrialRequest(self.pairing, budget, range(tally.trials, look.trials))
                if is_enough(look, tally.errors):
                    break
        except Unfinished as stored:  # an interrupted run reports the trials that it has
            tally += stored.tally
            if tally.trials:
                self._add_sampled_point(budget, tally, Look(tally.trials, look.share), len(looks))
            raise
        self._add_sampled_point(budget, tally, look, len(looks))
        return look

    def _add_sampled_point(self, budget: int, tally: Tally, look: Look, looks: int) -> None:
        self.add_point(budget, tally, look.interval(tally.errors), look.method, looks)

    def add_point(
        self, budget: int, tally: Tally, interval: tuple[float, float], method: str, looks: int = 1
    ) -> None:
        low, high = interval
        point = Point(
            budget=budget,
            tally=tally,
            ci_low=low,
            ci_high=high,
            ci_method=method,
            looks=looks,
            floor=floor_at(self.pairing.adversary, budget),
        )
        self.series.points.append(point)
