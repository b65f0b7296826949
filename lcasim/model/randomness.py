"""Independent random streams, each a pure function of a key.

The config's seed and the adversary's setting give a root key. Hashing it with a trial number and
a purpose gives three unrelated streams: the instance, the shared seed, and each run's samples.
Nothing is carried from one trial to the next, so trials can run anywhere and in any order.
"""

import dataclasses
from collections import Counter, deque
from copy import copy
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator, SeedSequence
from numpy.random.bit_generator import ISpawnableSeedSequence
from numpy.typing import NDArray

_MASK = 2**64 - 1
# The constants of SplitMix64 (Steele, Lea and Flood, 2014).
_GAMMA, _MIX_1, _MIX_2 = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
_UNIT = 2.0**-53
_WORD = np.dtype("<u8")
_HASHES_KEPT = 2**19  # in one trial: about 50 MB


class _HashedSeed(ISpawnableSeedSequence):
    """Hands a digest straight to PCG64. NumPy's own seeding would cost more than a whole trial.

    For anything else, such as `spawn`, it stands for a `SeedSequence` of that digest.
    """

    __slots__ = ("_digest", "_sequence")

    def __init__(self, key: bytes) -> None:
        self._digest = blake2b(key, digest_size=32).digest()

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        if n_words == 4 and dtype is np.uint64:
            return np.frombuffer(self._digest, _WORD)
        return self._sequence.generate_state(n_words, dtype)

    def spawn(self, n_children: int) -> Any:
        return self._sequence.spawn(n_children)

    def __getattr__(self, name: str) -> Any:
        if name == "_sequence":
            self._sequence: SeedSequence = SeedSequence(int.from_bytes(self._digest))
        elif name.startswith("_"):
            raise AttributeError(name)
        return self._sequence if name == "_sequence" else getattr(self._sequence, name)


def label_text(label: object) -> str:
    """Equal labels get equal text, whether their parts are Python's or NumPy's."""
    return label if type(label) is str else str(_canonical(label))


class _Text(str):
    """Text that stands inside a label's text as it is."""

    __repr__ = str.__str__


def _canonical(part: Any) -> Any:
    kind = type(part)
    if kind is int or kind is str:
        return part
    if isinstance(part, (np.generic, np.ndarray)):
        return _canonical(part.tolist())
    if kind in (tuple, list, deque):
        return kind(map(_canonical, part))
    if isinstance(part, tuple) and hasattr(part, "_make"):
        return part._make(map(_canonical, part))
    if kind is dict or kind is Counter:
        pairs = [_canonical(pair) for pair in part.items()]
        return kind(dict(sorted(pairs, key=lambda pair: _order(pair[0]))))
    if kind is set or kind is frozenset:
        # Python lists a set by hash and then by age, and the hash of a text differs by process.
        members = sorted(map(_canonical, part), key=_order)
        if not any(mark in repr(members) for mark in ("'", '"', "None")):
            return kind(members)
        inside = "{" + repr(members)[1:-1] + "}"
        return _Text(inside if kind is set else f"frozenset({inside})")
    if dataclasses.is_dataclass(kind):
        part = copy(part)
        for field in dataclasses.fields(kind):
            object.__setattr__(part, field.name, _canonical(getattr(part, field.name)))
    return part


def _order(part: Any) -> tuple[float, str]:
    return part if isinstance(part, (int, float)) else 0, repr(part)


def stream(key: bytes) -> Generator:
    return Generator(PCG64(_HashedSeed(key)))


def root_key(seed: int, setting: str = "") -> bytes:
    return blake2b(f"{seed}/{setting}".encode(), digest_size=16).digest()


class TrialSeed:
    """All the randomness of one trial."""

    __slots__ = ("_key", "_room", "_salts", "hashed")

    def __init__(self, root: bytes, trial: int) -> None:
        self._key = b"%b%d/" % (root, trial)
        self._salts: dict[str, int] = {}
        #: What `hash_one` gave, by label and index. The runs of a trial ask for much the same.
        self.hashed: dict[str, dict[int, float]] = {}
        self._room = _HASHES_KEPT

    def instance(self) -> Generator:
        return stream(self._key + b"instance")

    def _derived(self, purpose: bytes) -> bytes:
        """The key of randomness that a strategy gets."""
        return self._key + purpose

    def samples(self, run: int) -> Generator:
        return stream(self._derived(b"samples/%d" % run))

    def spot_checks(self) -> Generator:
        return stream(self._key + b"spot-checks")

    def shared(self, label: object) -> Generator:
        return stream(self._derived(b"shared/" + label_text(label).encode()))

    def _salt(self, label: str) -> int:
        digest = blake2b(self._derived(b"hash/" + label.encode()), digest_size=8).digest()
        salt = self._salts[label] = int.from_bytes(digest)
        self.hashed[label] = {}
        return salt

    def hash_one(self, index: int, label: str) -> float:
        """Output number `index` of a SplitMix64 stream, as a float in [0, 1)."""
        z = ((self._salts.get(label) or self._salt(label)) + index * _GAMMA) & _MASK
        z = ((z ^ (z >> 30)) * _MIX_1) & _MASK
        z = ((z ^ (z >> 27)) * _MIX_2) & _MASK
        value = ((z ^ (z >> 31)) >> 11) * _UNIT
        if self._room:
            self._room -= 1
            self.hashed[label][index] = value
        return value

    def hash_many(self, indices: NDArray[Any], label: str) -> NDArray[np.float64]:
        """`hash_one` for an array, bit for bit."""
        z = indices.astype(np.uint64).reshape(-1)
        z *= np.uint64(_GAMMA)
        z += np.uint64(self._salts.get(label) or self._salt(label))
        for shift, multiplier in ((30, _MIX_1), (27, _MIX_2)):
            z ^= z >> np.uint64(shift)
            z *= np.uint64(multiplier)
        z ^= z >> np.uint64(31)
        z >>= np.uint64(11)
        return np.asarray(z * _UNIT, dtype=np.float64).reshape(indices.shape)
