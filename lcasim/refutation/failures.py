"""The ways in which a trial fails, whose fault an exception is, and the words for both."""

import os
from collections.abc import Iterable
from itertools import islice
from traceback import extract_tb, walk_tb
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lcasim.model.adversary import Adversary
from lcasim.model.errors import UnlawfulAnswer
from lcasim.model.space import Problem
from lcasim.plugins.inputs import is_local_path

# The kinds of failure, as `Refutation.failure` gives them.
WRONG = "wrong"
INCONSISTENT = "inconsistent"
OVER_BUDGET = "over budget"
EXCEPTION = "exception"

_MOST_ANSWERS_SHOWN = 50


class TrialFailure(NamedTuple):
    kind: str
    #: It completes the sentence "In one failing trial, ...".
    description: str


def is_problems_mistake(error: BaseException) -> bool:
    """Whether it arose while a problem was being asked something, such as its `choices`."""
    if isinstance(error, UnlawfulAnswer):  # the problem was right to refuse that answer
        return False
    for frame, _ in walk_tb(error.__traceback__):
        if any(isinstance(value, Problem) for value in frame.f_locals.values()):
            return True
    return False


def place_in_users_code(error: BaseException) -> str:
    """The last line of a user's own file that the traceback passes, as " (mine.py, line 3)"."""
    for frame in reversed(extract_tb(error.__traceback__)):
        is_generated = frame.filename.startswith(("<string>", "<frozen"))  # as a dataclass's is
        if is_local_path(frame.filename) and not is_generated:
            return f" ({os.path.basename(frame.filename)}, line {frame.lineno})"
    return ""


def describe_answers(adversary: Adversary, answers: Any) -> str:
    """A sentence, with no full stop. `answers` is an array or a dict, as a judge gets it."""
    is_array = isinstance(answers, np.ndarray)
    if is_array and answers.dtype == bool and adversary._describe_answer(True) == "yes":
        return f"It answered yes to {_queries_answered_yes(answers)}"

    pairs = enumerate(answers[: _MOST_ANSWERS_SHOWN + 1].tolist()) if is_array else answers.items()
    described = (f"{query} → {adversary._describe_answer(answer)}" for query, answer in pairs)
    return f"The answers were {_first_few(described)}"


def _queries_answered_yes(answers: NDArray[np.bool_]) -> str:
    if not answers.any():
        return "no query"
    if answers.all():
        return "every query"
    noun = "query" if answers.sum() == 1 else "the queries"
    return f"{noun} {_first_few(_stretches_of_yes(answers))}, and no to the rest"


def _stretches_of_yes(answers: NDArray[np.bool_]) -> Iterable[str]:
    changes = np.flatnonzero(np.diff(answers, prepend=False, append=False))
    for start, stop in changes.reshape(-1, 2):
        yield f"{start}" if stop == start + 1 else f"{start}–{stop - 1}"


def _first_few(parts: Iterable[str]) -> str:
    shown = list(islice(parts, _MOST_ANSWERS_SHOWN + 1))
    if len(shown) > _MOST_ANSWERS_SHOWN:
        shown[-1] = "..."
    return ", ".join(shown)
