"""Call a problem's methods, and name the one at fault if it returns what it must not."""

import reprlib
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import islice
from math import isfinite
from numbers import Real
from typing import Any

import numpy as np

from lcasim.graphs.oracle import GraphInstance
from lcasim.model.adversary import Verdict
from lcasim.model.errors import InputError, UnlawfulAnswer
from lcasim.model.mistakes import takes_arguments

Number = int | float | Fraction
HOLDS = Verdict(True, "the condition holds")
_ARGUMENTS_OF_METHODS = {
    "check": ("graph", "query", "answer"),
    "choices": ("graph", "query"),
    "value": ("graph", "query", "answer"),
    "optimum": ("graph",),
    "check_whole": ("graph", "answer"),
    "admits": ("graph",),
    "describe_answer": ("answer",),
}
_CHOICES_SHOWN = 8
_MOST_CHOICES_LISTED = 1_000_000  # an iterator may never end


def member(problem: Any, name: str) -> str:
    return f"{type(problem).__name__}.{name}"


def require_settings(problem: Any) -> None:
    """The three attributes must make sense, and the methods must take their arguments."""
    for name, arguments in _ARGUMENTS_OF_METHODS.items():
        if problem._has_own(name):
            _require_method(problem, name, arguments)
    if problem.queries not in ("vertices", "edges"):
        raise _wrong_setting(problem, "queries", '"vertices" or "edges"')
    radius = problem.radius
    if isinstance(radius, bool) or not isinstance(radius, (int, np.integer)) or radius < 0:
        raise _wrong_setting(problem, "radius", "a whole number, 0 or more")
    if not isinstance(problem.minimize, (bool, np.bool_)):
        raise _wrong_setting(problem, "minimize", "True or False")


def _require_method(problem: Any, name: str, arguments: tuple[str, ...]) -> None:
    method = getattr(problem, name)
    if not callable(method):
        raise _wrong_setting(problem, name, "a method")
    # A decorator may supply further arguments to the function that it wraps.
    if not takes_arguments(method, arguments, follow_wrapped=False):
        wanted = ", ".join(("self", *arguments))
        raise InputError(f"{member(problem, name)} must take the arguments ({wanted})")


def require_local_condition(problem: Any) -> None:
    if not problem._has_own("check"):
        raise InputError(
            f"a spot check needs a local condition, and {member(problem, 'check')} is not written. "
            "Judge whole solutions, with spot_check = false."
        )


def _wrong_setting(problem: Any, name: str, wanted: str) -> InputError:
    found = reprlib.repr(getattr(problem, name))
    return InputError(f"{member(problem, name)} is {found}, but must be {wanted}")


def as_ruling(problem: Any, method: str, returned: Any) -> bool | Verdict:
    """An integer counts by its truth, since `answer[u] or answer[v]` may give one."""
    if isinstance(returned, Verdict):
        return returned
    if isinstance(returned, (int, np.integer, np.bool_)):
        return bool(returned)
    advice = " Does every path through it end in a return?" if returned is None else ""
    raise InputError(
        f"{member(problem, method)} returned {reprlib.repr(returned)}, but must return True, "
        f"False or a lcasim.Verdict.{advice}"
    )


def check_at(problem: Any, graph: GraphInstance, query: Any, answers: Any) -> Verdict:
    """The problem's local condition at one query. A failure always has a reason and a place."""
    returned = problem.check(graph, query, answers)
    if returned is True:
        return HOLDS
    ruling = as_ruling(problem, "check", returned)
    if ruling is True:
        return HOLDS
    verdict = Verdict(False) if ruling is False else ruling
    if verdict.right or (verdict.reason and verdict.queries):
        return verdict
    kind = "edge" if problem.queries == "edges" else "vertex"
    place = f"{member(problem, 'check')} fails at {kind} {graph.name_of(query)}"
    reason = f"{place}: {verdict.reason}" if verdict.reason else place
    return verdict._changed(reason=reason, queries=verdict.queries or list(answers))


def obstacle_to(problem: Any, graph: Any) -> str | None:
    """Why the problem cannot be posed on this graph, if it cannot."""
    if problem.queries == "edges" and not graph.edges:
        return "the graph has no edge to ask about"
    ruling = as_ruling(problem, "admits", problem.admits(graph))
    if ruling:
        return None
    reason = f": {ruling.reason}" if isinstance(ruling, Verdict) and ruling.reason else ""
    return f"{member(problem, 'admits')} refuses this graph{reason}"


def as_number(problem: Any, method: str, returned: Any) -> Number:
    if isinstance(returned, np.generic):
        returned = returned.item()
    if isinstance(returned, (int, Fraction)):
        return returned
    if isinstance(returned, Real) and isfinite(returned):
        return float(returned)
    raise InputError(
        f"{member(problem, method)} returned {reprlib.repr(returned)}, but must return a finite "
        "number"
    )


def optimum_bounds(problem: Any, graph: Any) -> tuple[Number, Number] | None:
    returned = problem.optimum(graph)
    if returned is None:
        return None
    is_pair = isinstance(returned, (tuple, list)) and len(returned) == 2
    ends = returned if is_pair else (returned, returned)
    low, high = (as_number(problem, "optimum", end) for end in ends)
    if low > high:
        raise InputError(
            f"{member(problem, 'optimum')} returned the bounds ({low}, {high}), but the lower must "
            "come first"
        )
    return low, high


def allowed_answers(problem: Any, graph: Any, query: Any) -> Sequence[Any] | None:
    returned = problem.choices(graph, query)
    if returned is None or isinstance(returned, (range, tuple, list)):
        return returned
    if isinstance(returned, np.ndarray):
        return list(returned.tolist())
    if isinstance(returned, Iterable):
        listed = list(islice(returned, _MOST_CHOICES_LISTED + 1))
        if len(listed) <= _MOST_CHOICES_LISTED:
            return listed
    raise InputError(
        f"{member(problem, 'choices')} returned {reprlib.repr(returned)}, but must return the "
        "answers that are allowed, as a list or a range, or None for any"
    )


def chosen_answer(problem: Any, graph: GraphInstance, query: Any, answer: Any) -> Any:
    """The one of `choices` that equals this answer."""
    if isinstance(answer, np.generic):
        answer = answer.item()
    choices = allowed_answers(problem, graph, query)
    if choices is None:
        if _is_hashable(answer):
            return answer
        raise outside_choices(problem, graph, query, answer, "a hashable value, such as a tuple")
    if isinstance(choices, range):  # which would compare anything but an int with each member
        if isinstance(answer, int) and answer in choices:
            return int(answer)
    elif not isinstance(answer, np.ndarray):
        for choice in choices:
            if choice == answer:
                return choice
    raise outside_choices(problem, graph, query, answer, _listing(choices))


def outside_choices(
    problem: Any, graph: GraphInstance, query: Any, answer: Any, wanted: str
) -> UnlawfulAnswer:
    return UnlawfulAnswer(
        f"expected {wanted} as the answer, got {reprlib.repr(answer)}. That is what "
        f"{member(problem, 'choices')} allows for the query {graph.name_of(query)}."
    )


def _is_hashable(answer: Any) -> bool:
    try:
        hash(answer)
    except TypeError:
        return False
    return True


def _listing(choices: Sequence[Any]) -> str:
    if isinstance(choices, range) and choices and choices.step == 1:
        return f"a whole number from {choices[0]} to {choices[-1]}"
    first = [repr(choice) for choice in islice(choices, _CHOICES_SHOWN + 1)]
    if len(first) > _CHOICES_SHOWN:
        first[-1] = "..."
    return f"one of [{', '.join(first)}]"
