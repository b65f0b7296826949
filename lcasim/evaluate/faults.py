"""Mark the rows that cannot be trusted. Each function returns the warnings that say why."""

from lcasim.evaluate.evaluator import Evaluator
from lcasim.evaluate.subject import Subject
from lcasim.plugins.setting import Setting
from lcasim.record.schema import Point

#: The chance that a sweep of valid strategies gets any warning about a floor.
FALSE_ALARM = 1e-4


def mark_rows_of_faulty_code(subjects: list[Subject]) -> list[str]:
    """A fault that one row shows marks every row of that strategy, or of that adversary.

    The other rows may well look clean: once a cache is full, later runs look stateless.
    """
    faults_by_code = _first_faults(subjects)
    for subject in subjects:
        of_strategy = faults_by_code.get(_code_of(subject.pairing.strategy), [])
        of_adversary = faults_by_code.get(_code_of(subject.pairing.adversary), [])
        for point in subject.series.points:
            point.faults = of_strategy + of_adversary
    return [
        f"ROWS MARKED ! CANNOT BE TRUSTED: {fault}"
        for faults in faults_by_code.values()
        for fault in faults
    ]


def _first_faults(subjects: list[Subject]) -> dict[object, list[str]]:
    """For each strategy or adversary, the faults of the first row that shows any."""
    faults_by_code: dict[object, list[str]] = {}
    for subject in subjects:
        strategy = subject.pairing.strategy
        adversary = subject.pairing.adversary
        for point in subject.series.points:
            if faults := point.tally.strategy_faults:
                advice = _how_to_see_more(subject, point)
                described = [f"{strategy.label} {fault} {advice}" for fault in faults]
                faults_by_code.setdefault(_code_of(strategy), described)
            if faults := point.tally.adversary_faults:
                described = [f"{adversary.label} {fault}" for fault in faults]
                faults_by_code.setdefault(_code_of(adversary), described)
    return faults_by_code


def _code_of(setting: Setting) -> object:
    """What shares any hidden state with this setting.

    All the settings of a user's code may share state. A built-in has none, so its fault must come
    from the parameters of this one setting.
    """
    return setting if setting.plugin.is_built_in else setting.plugin


def mark_rows_below_floors(evaluated: list[tuple[Evaluator, Subject]]) -> list[str]:
    """No valid strategy errs less often than the adversary's lower bound."""
    bounded_rows = [
        (evaluator, subject, point, point.floor)
        for evaluator, subject in evaluated
        for point in subject.series.points
        if subject.series.bound_by_floor and point.floor
    ]
    warnings = []
    for evaluator, subject, point, floor in bounded_rows:
        if evaluator.error_at_most(point, FALSE_ALARM / len(bounded_rows)) < floor:
            point.faults = [*point.faults, "the error is below the floor."]
            warnings.append(
                f"BELOW THE FLOOR: in {subject.table.name}, {subject.label} at budget "
                f"{point.budget:,} measures an error of {point.error_rate:.4g} in "
                f"{point.tally.trials:,} trials, and the floor is {floor:.4g}. The strategy keeps "
                "state or peeks at the instance, or the floor is wrong. "
                f"{_how_to_see_more(subject, point)}"
            )
    return warnings


def _how_to_see_more(subject: Subject, point: Point) -> str:
    return f"To see more: {subject.pairing.check_command(point.budget)}"
