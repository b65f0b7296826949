"""`precision`: stop each row once its interval is narrow enough."""

from lcasim.config.schema import ExperimentTable
from lcasim.evaluate.evaluator import Evaluator
from lcasim.evaluate.subject import Subject
from lcasim.statistics.looks import Look, sizes_below
from lcasim.sweep.scheduler import Task

_FIRST_LOOK = 64  # trials


class Precision(Evaluator):
    name = "precision"

    @staticmethod
    def is_chosen(table: ExperimentTable) -> bool:
        return table.precision is not None

    def row(self, subject: Subject, budget: int) -> Task:
        precision = subject.table.precision or 0

        def is_narrow_enough(look: Look, errors: int) -> bool:
            return _width(look, errors) <= precision

        looks = looks_for_precision(subject.trials, precision)
        yield from subject.measure(budget, looks, is_narrow_enough)


def looks_for_precision(trials: int, precision: float) -> list[Look]:
    """Doubling looks with equal shares, up to the first at which any outcome is narrow enough."""
    sizes = [*sizes_below(trials, first=_FIRST_LOOK, growth=2), trials]
    for count in range(1, len(sizes) + 1):
        looks = [Look(size, share=1 / count) for size in sizes[:count]]
        last = looks[-1]
        widest = _width(last, errors=last.trials // 2)
        if widest <= precision:
            break
    return looks


def _width(look: Look, errors: int) -> float:
    low, high = look.interval(errors)
    return high - low
