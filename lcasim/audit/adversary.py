"""The checks of an adversary: a seed must decide its case, whatever was drawn before."""

import copy
import re
from contextlib import suppress
from itertools import islice
from time import perf_counter

from lcasim.audit.private_randomness import makes_own_generator
from lcasim.model.adversary import Adversary, Case
from lcasim.model.errors import INTERRUPTIONS, is_our_module
from lcasim.model.oracle import Instance
from lcasim.model.randomness import TrialSeed
from lcasim.model.trial import Simulator
from lcasim.plugins.values import attributes_of, digest_of_values

_DRAWS_IN_BETWEEN = 200
_DRAWS_COMPARED = 16
_PROBES_COMPARED = 200
_REPLIES = "<replies>"  # in an outline, beside the names of attributes
_CHEAP_SECONDS = 0.005
_LARGEST_COPIED = 10**5  # the n of a whole instance, which a copy of its adversary would copy too
_WRONG_SIZE = (
    "has n = {:,} but drew an instance of another size. The column n, and budgets in %, follow "
    "the adversary's n."
)
_TWO_CASES = (
    "drew two different cases from one seed. Its draw must take all randomness from rng, keep no "
    "state, and never change an instance that it has handed out. If what changed is only a "
    "cache, keep that in a functools.cached_property."
)
_OWN_GENERATOR = (
    "the adversary's {} makes a generator of its own and never uses rng, so every trial may meet "
    "the same instance, and the interval then says nothing about other instances. Take all "
    "randomness from rng. If one fixed instance is meant, build it in the constructor"
)


class AdversaryCheck:
    """`faults` make the adversary's rows untrustworthy. `warnings` only put them in doubt."""

    def __init__(self, row: Simulator, seconds: float) -> None:
        self._row = row
        self._faults: set[str] = set()
        self.warnings: list[str] = []
        try:
            self._compare_draws(seconds)
            self._look_for_own_generator()
        except INTERRUPTIONS:
            raise
        except BaseException:  # the trials themselves will say what is wrong
            pass
        self.faults = sorted(self._faults)

    def _compare_draws(self, seconds: float) -> None:
        adversary = self._row.adversary
        halfway = perf_counter() + seconds / 2
        unused_copy = _copy_if_cheap(adversary)
        first_case = self._draw(adversary, 0)
        first = _outline(first_case)
        second_case = self._draw(adversary, 0)
        # A time stamp or a serial number differs even from one draw to the next, and is harmless.
        harmless = {
            name
            for name, value in _outline(second_case).items()
            if isinstance(value, (int, float)) and value != first.get(name)
        }
        if second_case.instance is first_case.instance:
            harmless |= _likely_caches(first_case.instance, has_replies=bool(first[_REPLIES]))

        def compare(trial: int, expected: dict[str, object]) -> None:
            found = _outline(self._draw(adversary, trial))
            names = {*found, *expected} - harmless
            if any(found.get(name) != expected.get(name) for name in names):
                self._faults.add(_TWO_CASES)

        seconds_per_draw = self._draw_many(deadline=halfway)
        compare(0, first)
        # The very first draw may have changed the adversary for good. Only a copy can show that.
        if unused_copy is not None and seconds_per_draw < _CHEAP_SECONDS:
            for trial in range(1, _DRAWS_COMPARED):
                compare(trial, _outline(self._draw(copy.deepcopy(unused_copy), trial)))

    def _draw_many(self, deadline: float) -> float:
        """Give any state the chance to change, and return the seconds that a draw takes."""
        started = perf_counter()
        for trial in range(1, _DRAWS_IN_BETWEEN):
            self._draw(self._row.adversary, trial)
            if perf_counter() > deadline:
                break
        return (perf_counter() - started) / trial

    def _draw(self, adversary: Adversary, trial: int) -> Case:
        case = adversary.draw(self._row.seed(trial).instance())
        if case.instance.n != self._row.adversary.n:
            self._faults.add(_WRONG_SIZE.format(self._row.adversary.n))
        return case

    def _look_for_own_generator(self) -> None:
        """This comes after other draws, since the first may build a fixed instance and keep it."""
        if _TWO_CASES in self._faults:
            return
        for name in ("draw_graph", "draw"):
            method = getattr(self._row.adversary, name, None)
            if method and _is_users(method) and makes_own_generator(method):
                self.warnings.append(_OWN_GENERATOR.format(name))
                return


def _is_users(method: object) -> bool:
    return not is_our_module(getattr(method, "__module__", ""))


def _copy_if_cheap(adversary: Adversary) -> Adversary | None:
    if adversary.whole and adversary.n > _LARGEST_COPIED:
        return None
    started = perf_counter()
    try:
        copied = copy.deepcopy(adversary)
    except Exception:
        return None
    return copied if perf_counter() - started < _CHEAP_SECONDS else None


def _outline(case: Case) -> dict[str, object]:
    """What the case shows, and each attribute of its instance but for cached properties."""
    instance = case.instance
    without_addresses = re.sub("0x[0-9a-f]+", "", f"{case.queries} {instance.describe()}")
    outline: dict[str, object] = {"": without_addresses}
    for name, value in attributes_of(instance).items():
        is_number = isinstance(value, (int, float)) and value == value  # NaN is not
        outline[name] = value if is_number else digest_of_values(value, Adversary)
    outline[_REPLIES] = _some_replies(case)
    return outline


def _some_replies(case: Case) -> list[str | None]:
    """The replies to the first few probes of a user's instance, if it lists its probes."""
    instance = case.instance
    if is_our_module(type(instance).__module__):  # its attributes say it all
        return []
    replies = []
    with suppress(Exception):
        for method, arguments in islice(instance.probes(), _PROBES_COMPARED):
            oracle = instance.oracle_type(
                instance, case.queries[0], 1, frozenset({"probe"}), TrialSeed(b"", 0), 0
            )
            replies.append(digest_of_values(getattr(oracle, method)(*arguments), ()))
    return replies


def _likely_caches(instance: Instance, has_replies: bool) -> set[str]:
    """The attributes that a fixed instance may fill as it is read. If one of them is no cache, that
    shows in the replies. Where there are none to compare, only the name can tell."""
    names = set()
    for name, value in attributes_of(instance).items():
        can_be_filled = value is None or isinstance(value, (dict, set))
        if (has_replies and can_be_filled) or "cache" in name or "memo" in name:
            names.add(name)
    return names
