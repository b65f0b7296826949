"""Read worst.json, and pose the instance in it. The file may have come from anyone."""

import json
import reprlib
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from numpy.random import Generator

from lcasim.files.text import read_text
from lcasim.model.adversary import Adversary, Case, borrow_members
from lcasim.model.cases import listed_cases
from lcasim.model.errors import InputError, TrialError
from lcasim.model.randomness import TrialSeed, root_key
from lcasim.model.space import Problem, SearchSpace
from lcasim.plugins.finder import Finder
from lcasim.plugins.user_code import users_code
from lcasim.refutation.claim import make_space

# The largest candidates of the built-in problems are graphs of a few megabytes.
MAX_SAVED_BYTES = 50_000_000
#: An empty list takes three bytes in the file and twenty times that in memory.
_MOST_LISTS_AND_OBJECTS = 3_000_000
#: In characters. A name is a path at most, and a message may quote a value of any length.
_LONGEST_TEXT = 5000


class Worst(Adversary):
    """What `refute` found: a `problem`, its `params` and an `instance`, or a file of them."""

    def __init__(self, path: Path | None = None, **saved: Any) -> None:
        self._construct_again = partial(Worst, path.absolute() if path else None, **saved)
        if path:
            saved = read_saved(path)
        source = path or "the saved instance"
        try:
            _require_entries(saved)
            finder = Finder(path.parent if path else Path.cwd())
            space = make_space(finder, saved["problem"], saved["params"])
            self._posed = _pose(space.made, saved["instance"])
        except RecursionError:
            raise InputError(f"{source}: it is nested too deeply") from None
        except (InputError, TrialError) as error:
            raise InputError(f"{source}: {str(error)[:_LONGEST_TEXT]}") from None
        self._digest_of_problem = space.plugin.source_digest
        borrow_members(self, self._posed)

    def draw(self, rng: Generator) -> Case:
        return self._posed.draw(rng)

    def cases(self) -> Iterable[tuple[Fraction | float, Case]]:
        seed = TrialSeed(root_key(0), 0)
        case = self._posed.draw(seed.instance())
        if type(self._posed).cases is Adversary.cases and not seed.adversary_was_random:
            return [(Fraction(1), case)]  # one fixed instance, which it had no need to list
        return listed_cases(self._posed)

    def fingerprint(self) -> str:
        """Stored rows must notice an edit to the problem, which the config itself does not name."""
        return self._digest_of_problem + self._posed.fingerprint()

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker must load the user's problem before it can know the classes in it.
        return self._construct_again, ()


def read_saved(path: Path) -> dict[str, Any]:
    """The object in a worst.json. Its entries are not checked here."""
    text = read_text(path, MAX_SAVED_BYTES)
    if text.count("[") + text.count("{") > _MOST_LISTS_AND_OBJECTS:
        raise InputError(
            f"{path}: it has more lists and objects than the limit, {_MOST_LISTS_AND_OBJECTS:,}"
        )
    try:
        saved = json.loads(text)
    except RecursionError:
        raise InputError(f"{path}: it is nested too deeply") from None
    except MemoryError:
        raise InputError(f"{path}: it does not fit in memory") from None
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not JSON ({error.msg})") from None
    except ValueError:  # Python converts no integer of over 4,300 digits
        raise InputError(f"{path}: it has a number with too many digits") from None
    if not isinstance(saved, dict):
        raise InputError(f"{path}: it must hold a JSON object, and holds {reprlib.repr(saved)}")
    return saved


def _require_entries(saved: Mapping[str, Any]) -> None:
    for key in ("problem", "params", "instance"):
        if key not in saved:
            raise InputError(f"it has no {key!r}")
    problem = saved["problem"]
    is_name = isinstance(problem, str) and len(problem) <= _LONGEST_TEXT
    is_passed_from_python = isinstance(problem, (type, Problem))
    if not (is_name or is_passed_from_python):
        raise InputError(f"'problem' is {reprlib.repr(problem)}, but must be a problem's name")
    if not isinstance(saved["params"], Mapping):
        raise InputError(f"'params' is {reprlib.repr(saved['params'])}, but must be an object")


def _pose(space: SearchSpace, candidate: Any) -> Adversary:
    with users_code("the search space, when it was given this instance"):
        try:
            space.require_valid(candidate)
        except ValueError as error:
            raise InputError(f"the instance is not valid: {error}") from None
        return space.adversary(candidate)
