"""Independent random streams, each a pure function of a key.

The config's seed and the adversary's setting give a root key. Hashing it with a trial number and
a purpose gives three unrelated streams: the instance, the shared seed, and each run's samples.
Nothing is carried from one trial to the next, so trials can run anywhere and in any order.
"""

from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator
from numpy.random.bit_generator import ISeedSequence
from numpy.typing import NDArray

_MASK = 2**64 - 1
# The constants of SplitMix64 (Steele, Lea and Flood, 2014).
_GAMMA, _MIX_1, _MIX_2 = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB
_UNIT = 2.0**-53
_WORD = np.dtype("<u8")


class _HashedSeed(ISeedSequence):
    """Hands a digest straight to PCG64. NumPy's own seeding would cost more than a whole trial."""

    __slots__ = ("_digest",)

    def __init__(self, key: bytes) -> None:
        self._digest = blake2b(key, digest_size=32).digest()

    def generate_state(self, n_words: int, dtype: Any = np.uint64) -> Any:
        return np.frombuffer(self._digest, _WORD)


def stream(key: bytes) -> Generator:
    return Generator(PCG64(_HashedSeed(key)))  # type: ignore[arg-type]


def root_key(seed: int, setting: str = "") -> bytes:
    return blake2b(f"{seed}/{setting}".encode(), digest_size=16).digest()


class TrialSeed:
    """All the randomness of one trial."""

    __slots__ = ("_key", "_salts")

    def __init__(self, root: bytes, trial: int) -> None:
        self._key = b"%b%d/" % (root, trial)
        self._salts: dict[str, int] = {}

    def instance(self) -> Generator:
        return stream(self._key + b"instance")

    def samples(self, run: int) -> Generator:
        return stream(b"%bsamples/%d" % (self._key, run))

    def spot_checks(self) -> Generator:
        return stream(self._key + b"spot-checks")

    def shared(self, label: object) -> Generator:
        return stream(self._key + b"shared/" + str(label).encode())

    def _salt(self, label: str) -> int:
        digest = blake2b(self._key + b"hash/" + label.encode(), digest_size=8).digest()
        salt = self._salts[label] = int.from_bytes(digest)
        return salt

    def hash_one(self, index: int, label: str) -> float:
        """Output number `index` of a SplitMix64 stream, as a float in [0, 1)."""
        z = ((self._salts.get(label) or self._salt(label)) + index * _GAMMA) & _MASK
        z = ((z ^ (z >> 30)) * _MIX_1) & _MASK
        z = ((z ^ (z >> 27)) * _MIX_2) & _MASK
        return ((z ^ (z >> 31)) >> 11) * _UNIT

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
