"""The digest of an object's values, which is that of its pickle, without what it has cached."""

import pickle
from functools import cache, cached_property
from hashlib import sha256
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

#: The type of a function under `functools.cache` or `functools.lru_cache`.
CACHED_FUNCTION: Any = type(cache(len))
_CODE_TYPES = (FunctionType, type, ModuleType, CACHED_FUNCTION)
_PROTOCOL = 5
# `__reduce_ex__` gives a constructor and its arguments, then the state, and perhaps more.
_STATE_INDEX = 2


def digest_of_values(
    thing: Any, skipping: type | tuple[()], *, with_cached_properties: bool = False
) -> str | None:
    """A digest of an object's values, or None if it cannot be pickled.

    Functions, classes and modules count by name alone, and objects of the type `skipping` not at
    all. An object and its deep copy have the same digest.
    """
    # A pickle normally records which parts are one and the same object. Equal values can differ
    # in that, so it is recorded only for a structure with a cycle, which cannot do without.
    for has_cycle in (False, True):
        pickler = _ValuePickler(skipping, with_cached_properties)
        pickler.fast = not has_cycle
        if digest := pickler.digest(thing):
            return digest
    return None


def attributes_of(thing: Any) -> dict[str, Any]:
    """An object's attributes and slots by name, without its caches.

    A cache is a cached property, or whatever the object's `__getstate__` leaves out of a copy.
    Parts of that state which have no name are listed under their positions.
    """
    try:
        state = thing.__getstate__()
    except Exception:  # its class refuses to be copied
        state = object.__getstate__(thing)
    state = _without(_cached_properties_of(type(thing)), state)
    parts = state if type(state) is tuple else (state,)
    attributes = {}
    for position, part in enumerate(parts):
        if isinstance(part, dict):
            attributes.update(part)
        elif part is not None:
            attributes[str(position)] = part
    return attributes


class _HashingStream:
    """A stream that keeps only a hash, since an instance may take gigabytes."""

    def __init__(self) -> None:
        self.hash = sha256()
        self.write = self.hash.update


class DigestPickler(pickle.Pickler):
    """Digests one object, whether or not the cached properties in it have been computed.

    A subclass defines `persistent_id`, which pickle calls on every part. Where that returns
    something other than None, it is written in place of the part.
    """

    def __init__(self, with_cached_properties: bool = False) -> None:
        self._stream = _HashingStream()
        super().__init__(self._stream, protocol=_PROTOCOL)
        self._with_cached_properties = with_cached_properties
        self._property_names: dict[type, list[str]] = {}
        self._states: dict[int, Any] = {}
        #: By id, each object met that has cached properties, with their names.
        self.cache_owners: dict[int, tuple[Any, list[str]]] = {}

    def digest(self, thing: Any) -> str | None:
        try:
            self.dump(thing)
        except Exception:  # pickling runs the user's `__getstate__`, which may raise anything
            return None
        return self._stream.hash.hexdigest()

    def reducer_override(self, thing: Any) -> Any:
        """Pickle an object as usual, but leave its cached properties out of its state."""
        kind = type(thing)
        if kind not in self._property_names:
            self._property_names[kind] = _cached_properties_of(kind)
        names = self._property_names[kind]
        if not names or self._with_cached_properties or isinstance(thing, type):
            return NotImplemented

        self.cache_owners[id(thing)] = (thing, names)
        recipe = thing.__reduce_ex__(_PROTOCOL)
        if isinstance(recipe, str) or len(recipe) <= _STATE_INDEX:
            return recipe
        # A fast pickler notices a cycle only if it meets the very same dict again.
        if id(thing) not in self._states:
            self._states[id(thing)] = _without(names, recipe[_STATE_INDEX])
        parts = list(recipe)
        parts[_STATE_INDEX] = self._states[id(thing)]
        return tuple(parts)


class _ValuePickler(DigestPickler):
    def __init__(self, skipping: type | tuple[()], with_cached_properties: bool) -> None:
        super().__init__(with_cached_properties)
        self._skipping = skipping

    def persistent_id(self, part: Any) -> Any:
        if type(part) in (set, frozenset):
            return sorted(part, key=repr)  # the order of a set differs between processes
        if isinstance(part, (_CODE_TYPES, self._skipping)):
            return [getattr(part, "__name__", "")]
        if type(part) is np.ndarray and not part.dtype.hasobject:
            # An array's own pickle also says whether it is read-only or a view, and a copy is not.
            content = part.ravel().view(np.uint8)
            return [str(part.dtype), part.shape, sha256(content.data).digest()]
        return None


def _cached_properties_of(kind: type) -> list[str]:
    members: dict[str, Any] = {}
    for base in reversed(kind.__mro__):
        members.update(vars(base))
    return [name for name, member in members.items() if isinstance(member, cached_property)]


def _without(names: list[str], state: Any) -> Any:
    """An object's state is a dict of attributes, or a tuple with such dicts, as for slots."""
    if type(state) is tuple:
        return tuple(_without(names, part) for part in state)
    if type(state) is dict:
        kept = {name: value for name, value in state.items() if name not in names}
        return kept or None  # pickle gives None for an object that has no attributes
    return state
