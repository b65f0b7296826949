"""`precision`: stop each row once its interval is narrow enough."""

from lcasim.config.schema import ExperimentTable
from lcasim.evaluate.evaluator import Evaluator, Subject
from lcasim.statistics.looks import Look, sizes_below
from lcasim.sweep.scheduler import Task


def _width(look: Look, errors: int) -> float:
    low, high = look.interval(errors)
    return high - low


def looks_for_precision(trials: int, precision: float) -> list[Look]:
    """Doubling looks with equal shares, up to the first at which any outcome is narrow enough."""
    sizes = [*sizes_below(trials, first=64, growth=2), trials]
    for count in range(1, len(sizes) + 1):
        looks = [Look(size, 1 / count) for size in sizes[:count]]
        if _width(looks[-1], looks[-1].trials // 2) <= precision:  # the widest interval
            break
    return looks


class Precision(Evaluator):
    name = "precision"

    @staticmethod
    def is_chosen(table: ExperimentTable) -> bool:
        return table.precision is not None

    def row(self, subject: Subject, budget: int) -> Task:
        precision = subject.table.precision or 0
        looks = looks_for_precision(subject.trials, precision)
        yield from subject.measure(budget, looks, lambda look, k: _width(look, k) <= precision)
