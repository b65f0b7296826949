"""Name the cause when an adversary or a judge breaks its side of the interface."""

import inspect
import reprlib
from difflib import get_close_matches
from typing import Any

import numpy as np

from lcasim.model.adversary import Case, Verdict
from lcasim.model.errors import TrialError, is_our_module, user_traceback
from lcasim.model.wording import listed

_RIGHT = Verdict(True)
_WRONG = Verdict(False)


def require_case(case: Any) -> None:
    if not isinstance(case, Case):
        raise TypeError(f"the adversary's draw must return a lcasim.Case, got {case!r}")
    if not len(case.queries):
        raise ValueError("the adversary's draw returned a case with no queries")


def as_verdict(ruling: Any) -> Verdict:
    """What a judge returned, as a `Verdict`."""
    if isinstance(ruling, Verdict):
        return ruling
    if isinstance(ruling, (bool, np.bool_)):
        return _RIGHT if ruling else _WRONG
    advice = ""
    if callable(ruling):
        advice = ". That is a function: call what makes the judge, and give the Case its result"
    raise TypeError(f"a judge must return True, False or a lcasim.Verdict, got {ruling!r}{advice}")


def trial_error(error: BaseException, trial: int, case: Case | None) -> TrialError:
    """The report of an exception in a trial. `case` is None if it came before there was one."""
    message = f"Trial {trial} raised {type(error).__name__}."
    if case is not None:
        cause = _fault_of_judge(case.judge) or _fault_of_queries(error, case) or _near_names(error)
        if cause:
            message += f" {cause}"
    return TrialError(message, trial, user_traceback(error))


def _near_names(error: BaseException) -> str | None:
    """For an attribute that one of our objects lacks, such as `graph.neighbors`."""
    if not isinstance(error, AttributeError) or not is_our_module(type(error.obj).__module__):
        return None
    public = [name for name in dir(error.obj) if not name.startswith("_")]
    near = [f"`{name}`" for name in get_close_matches(error.name or "", public, n=2)]
    return f"Did you mean {listed(near, 'or')}?" if near else None


def _fault_of_judge(judge: Any) -> str | None:
    if not callable(judge):
        return f"The case's judge must be a function, and is {reprlib.repr(judge)}."
    name = getattr(judge, "__name__", type(judge).__name__)
    if name == "approximate" and getattr(judge, "__module__", "").startswith("lcasim."):
        return "lcasim.approximate makes a judge, so call it: judge=lcasim.approximate(alpha=0.5)."
    if not takes_arguments(judge, ("instance", "answers"), follow_wrapped=True):
        return f"A judge must take (instance, answers), and {name} does not."
    return None


def takes_arguments(function: Any, arguments: tuple[str, ...], *, follow_wrapped: bool) -> bool:
    """Whether it can be called with these, as far as its signature tells."""
    try:
        inspect.signature(function, follow_wrapped=follow_wrapped).bind(*arguments)
    except TypeError:
        return False
    except ValueError:  # it is written in C, and has no signature
        pass
    return True


def _fault_of_queries(error: BaseException, case: Case) -> str | None:
    """Queries may be anything, so one outside the instance is blamed only if an index failed."""
    n = getattr(case.instance, "n", None)
    if n is None or not isinstance(error, (LookupError, OverflowError, ValueError)):
        return None
    queries: Any = case.queries
    if isinstance(queries, range):
        queries = (queries[0], queries[-1])
    for query in queries:
        for index in query if isinstance(query, tuple) else (query,):
            if isinstance(index, (int, np.integer)) and not 0 <= index < n:
                return (
                    f"The adversary's case asks the query {query}, which is out of range: its "
                    f"instance has n = {n:,}, so indices run from 0 to {n - 1:,}."
                )
    return None
