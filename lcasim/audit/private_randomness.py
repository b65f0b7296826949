"""Notice randomness that does not come from the trial's seed."""

import os
import random
import sys
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

import numpy as np
from numpy.random import Generator

from lcasim.model.randomness import stream, was_used
from lcasim.plugins.values import digest_of_values

GENERATOR_TYPES = (
    random.Random,
    Generator,
    np.random.RandomState,
    np.random.BitGenerator,
    np.random.SeedSequence,
)
_DRAWS_WATCHED = 4


def global_generators() -> dict[str, int]:
    """A hash of the state of each generator that all code shares."""
    numpy_state: Any = np.random.get_state()
    numpy_hash = 0  # if someone has replaced NumPy's generator by another kind
    if type(numpy_state) is tuple:
        _, words, *position = numpy_state
        numpy_hash = hash((words.tobytes(), *position))
    return {"random": hash(random.getstate()[1]), "numpy.random": numpy_hash}


# Generators with no seed


class _EntropyRequests(threading.local):
    """How often this thread has asked the operating system for randomness, while it was counted."""

    count = 0


ENTROPY_REQUESTS = _EntropyRequests()
_LOCK = threading.Lock()
_threads_counting = 0
_restorations: list[Callable[[], None]] = []


@contextmanager
def counting_entropy() -> Iterator[None]:
    """Count in `ENTROPY_REQUESTS`. Every generator that is made without a seed shows there.

    Python has no audit event for this, so the three functions behind it are wrapped meanwhile.
    """
    global _threads_counting
    with _LOCK:
        if not _threads_counting:
            _wrap(os, "urandom", _always)
            _wrap(random, "_urandom", _always)  # `secrets`, and through it NumPy
            _wrap(random.Random, "seed", _has_no_seed)
        _threads_counting += 1
    try:
        yield
    finally:
        with _LOCK:
            _threads_counting -= 1
            while _restorations and not _threads_counting:
                _restorations.pop()()


def _always(*arguments: Any) -> bool:
    return True


def _has_no_seed(generator: random.Random, a: Any = None, version: int = 2) -> bool:
    return a is None


def _wrap(owner: Any, name: str, asks_for_entropy: Callable[..., bool]) -> None:
    original = getattr(owner, name)

    def counted(*arguments: Any, **keywords: Any) -> Any:
        if asks_for_entropy(*arguments, **keywords) and not _is_for_random_state():
            ENTROPY_REQUESTS.count += 1
        return original(*arguments, **keywords)

    setattr(owner, name, counted)
    _restorations.append(lambda: setattr(owner, name, original))


def _is_for_random_state() -> bool:
    """NumPy's `RandomState(seed)` asks for entropy, and then throws it away for the seed."""
    frame: FrameType | None = sys._getframe(2)
    while frame and frame.f_globals is vars(random):
        frame = frame.f_back
    return frame is not None and "RandomState" in frame.f_code.co_names


# Generators with a fixed seed


class _TrackedGenerator(Generator):
    """Unlike its base class, it can have a weak reference, which tells whether anything kept it."""


def makes_own_generator(draw: Callable[[Generator], Any]) -> bool:
    """Whether `draw` ignores the generator that it is given, and seeds or uses another one."""
    keys = [b"own generator/%d" % number for number in range(_DRAWS_WATCHED)]
    if not all(_ignores_rng(draw, key) and _uses_another_generator(draw, key) for key in keys):
        return False
    # It may have copied `rng`, which leaves no trace there. Then what it draws follows the key.
    first, again, *others = (digest_of_values(draw(stream(key)), ()) for key in [keys[0], *keys])
    follows_key = first == again and any(other != first for other in others)
    return not follows_key


def _ignores_rng(draw: Callable[[Generator], Any], key: bytes) -> bool:
    source = stream(key).bit_generator
    rng = _TrackedGenerator(source)
    reference = weakref.ref(rng)
    drawn = draw(rng)
    del rng
    is_kept = reference() is not None  # a lazy instance draws from it later
    del drawn
    return not (is_kept or was_used(Generator(source), key))


def _uses_another_generator(draw: Callable[[Generator], Any], key: bytes) -> bool:
    """Look for a generator among the local variables of each function that `draw` calls.

    One that is never given a name still shows: NumPy seeds it through a decorated method, and the
    decorator, which is in Python, has the `SeedSequence` in its `args`.
    """
    rng = stream(key)
    was_seen = False

    def look(frame: FrameType, event: str, result: Any) -> None:
        nonlocal was_seen
        if event == "return":
            values = frame.f_locals.values()
            arguments = frame.f_locals.get("args")
            for value in (*values, *(arguments if type(arguments) is tuple else ())):
                if issubclass(type(value), GENERATOR_TYPES) and value is not rng:
                    was_seen = True
                    sys.setprofile(None)

    # Seeding a global generator leaves it as the last draw did, so move each on first.
    python_state, numpy_state = random.getstate(), np.random.get_state()
    random.random()
    np.random.random()
    before = global_generators()
    profiler = sys.getprofile()
    sys.setprofile(look)
    try:
        draw(rng)
    finally:
        sys.setprofile(profiler if callable(profiler) else None)
        changed_global_generator = global_generators() != before
        random.setstate(python_state)
        np.random.set_state(numpy_state)
    return was_seen or changed_global_generator
