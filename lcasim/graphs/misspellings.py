"""Notice a member of a graph problem whose name is wrong.

Every member has a default, so a problem with `chek` in place of `check` would accept any solution.
"""

import warnings
from difflib import get_close_matches
from multiprocessing import parent_process
from types import CodeType
from typing import Any

from lcasim.graphs.problem import GraphProblem
from lcasim.graphs.rulings import member
from lcasim.model.errors import is_our_module

_MEMBERS = [name for name in vars(GraphProblem) if not name.startswith("_")]
#: High enough that a helper such as `check_edge` is not taken for `check`.
_LEAST_SIMILARITY = 0.8


def warn_of_misspellings(problem: GraphProblem) -> None:
    """A name is suspect only if neither lcasim nor the class's own code uses it."""
    if parent_process() is not None:  # a worker, whose driver has warned already
        return
    written: dict[str, Any] = dict(vars(problem))
    for base in type(problem).__mro__:
        if base is not object and not is_our_module(base.__module__):
            written |= vars(base)
    read = {name for value in written.values() for name in _names_in(value)}
    missing = [name for name in _MEMBERS if name not in written]
    has_condition = problem._has_own("check") or problem._has_own("check_whole")

    for name, value in written.items():
        if name.startswith("_") or name in read or hasattr(GraphProblem, name):
            continue
        meant = get_close_matches(name, missing, n=1, cutoff=_LEAST_SIMILARITY)
        if not meant and not has_condition and callable(value):
            meant = ["check"]
        if meant:
            warnings.warn(
                f"{member(problem, name)} is never used, because lcasim knows no member of that "
                f"name. Did you mean `{meant[0]}`?",
                stacklevel=2,
            )


def _names_in(value: Any) -> set[str]:
    """The attributes and globals that a function names, also in the functions inside it."""
    code = getattr(value, "__code__", value)
    if not isinstance(code, CodeType):
        return set()
    return set(code.co_names).union(*map(_names_in, code.co_consts))
