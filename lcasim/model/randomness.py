"""Independent random streams, each a pure function of a key.

The config's seed and the adversary's setting give a root key. Hashing it with a trial number and
a purpose gives three unrelated streams: the instance, the shared seed, and each run's samples.
Nothing is carried from one trial to the next, so trials can run anywhere and in any order.
"""

from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator, SeedSequence
from numpy.random.bit_generator import ISpawnableSeedSequence
from numpy.typing import NDArray

from lcasim.model.labels import label_text

# The constants of SplitMix64 (Steele, Lea and Flood, 2014).
_GAMMA = 0x9E3779B97F4A7C15
_MIX_1 = 0xBF58476D1CE4E5B9
_MIX_2 = 0x94D049BB133111EB

_LOW_64_BITS = 2**64 - 1
_LEAST_64_BIT_INTEGER = -(2**63)
_WORD = np.dtype("<u8")
#: A float holds 53 bits, so a hash is a 53-bit integer times this.
FLOAT_STEP = 2.0**-53
_HASHES_KEPT = 2**19  # in one trial: about 50 MB


def root_key(seed: int, setting: str = "") -> bytes:
    return blake2b(f"{seed}/{setting}".encode(), digest_size=16).digest()


def stream(key: bytes) -> Generator:
    return Generator(PCG64(_HashedSeed(key)))


def was_used(rng: Generator, key: bytes) -> bool:
    """Whether anything was drawn or spawned from `rng`, which `stream(key)` made."""
    source: Any = rng.bit_generator
    return bool(source.seed_seq.was_expanded or source.state != stream(key).bit_generator.state)


class _HashedSeed(ISpawnableSeedSequence):
    """Hands a digest straight to PCG64. NumPy's own seeding would cost more than a whole trial.

    For anything else, such as `spawn`, it is expanded into a `SeedSequence` of that digest.
    """

    __slots__ = ("_digest", "_sequence")

    def __init__(self, key: bytes) -> None:
        self._digest = blake2b(key, digest_size=32).digest()
        self._sequence: SeedSequence | None = None

    @property
    def was_expanded(self) -> bool:
        return self._sequence is not None

    def _expanded(self) -> SeedSequence:
        if self._sequence is None:
            self._sequence = SeedSequence(int.from_bytes(self._digest))
        return self._sequence

    def generate_state(self, n_words: int, dtype: Any = np.uint32) -> Any:
        if n_words == 4 and dtype is np.uint64:  # what PCG64 asks for
            return np.frombuffer(self._digest, _WORD)
        return self._expanded().generate_state(n_words, dtype)

    def spawn(self, n_children: int) -> Any:
        return self._expanded().spawn(n_children)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._expanded(), name)


class TrialSeed:
    """All the randomness of one trial, and a record of how the trial used it."""

    __slots__ = (
        "_instance_stream",
        "_key",
        "_salts",
        "bits_used",
        "budget_ran_out",
        "hashes_computed",
        "known_hashes",
        "streams_of_samples",
        "trial",
        "used_shared_seed",
    )

    def __init__(self, root: bytes, trial: int) -> None:
        self.trial = trial
        self._key = b"%b%d/" % (root, trial)
        self._salts: dict[str, int] = {}
        #: What `hash_one` gave, by label and then by index.
        self.known_hashes: dict[str, dict[int, float]] = {}

        # The record.
        self._instance_stream: Generator | None = None
        self.used_shared_seed = False
        self.streams_of_samples = 0
        self.hashes_computed = 0
        #: Whether a call was refused for lack of budget. Every oracle has the seed at hand.
        self.budget_ran_out = False
        #: The length of the shared seed, where that is limited.
        self.bits_used: int | None = None

    def instance(self) -> Generator:
        """The adversary's stream."""
        self._instance_stream = stream(self._key + b"instance")
        return self._instance_stream

    def samples(self, run: int) -> Generator:
        """The stream from which one run draws its samples."""
        self.streams_of_samples += 1
        return stream(self._key + b"samples/%d" % run)

    def shared(self, label: object) -> Generator:
        """A stream that every run of the trial can start afresh."""
        self.used_shared_seed = True
        return stream(self._key + b"shared/" + label_text(label).encode())

    def for_checking_rules(self) -> Generator:
        """The stream that picks the items on which a planner's rule is tested."""
        return stream(self._key + b"spot-checks")

    @property
    def strategy_was_random(self) -> bool:
        return self.used_shared_seed or self.streams_of_samples > 0

    @property
    def adversary_was_random(self) -> bool:
        rng = self._instance_stream
        return rng is not None and was_used(rng, self._key + b"instance")

    def _salt(self, label: str) -> int:
        """The 64 bits that pick this label's hash function."""
        if label not in self._salts:
            self.used_shared_seed = True
            digest = blake2b(self._key + b"hash/" + label.encode(), digest_size=8).digest()
            self._salts[label] = int.from_bytes(digest)
            self.known_hashes[label] = {}
        return self._salts[label]

    def hash_one(self, index: int, label: str) -> float:
        """A float in [0, 1). For a 64-bit `index`, it is that output of a SplitMix64 stream."""
        salt = self._salts.get(label) or self._salt(label)
        if _LEAST_64_BIT_INTEGER <= index <= _LOW_64_BITS:
            z = (salt + index * _GAMMA) & _LOW_64_BITS
            z = ((z ^ (z >> 30)) * _MIX_1) & _LOW_64_BITS
            z = ((z ^ (z >> 27)) * _MIX_2) & _LOW_64_BITS
            z ^= z >> 31
        else:  # SplitMix64 has a period of 2^64, so it would repeat a smaller index's value
            z = int.from_bytes(blake2b(b"%x/%x" % (salt, index), digest_size=8).digest())
        value = (z >> 11) * FLOAT_STEP
        self.hashes_computed += 1
        if self.hashes_computed <= _HASHES_KEPT:
            self.known_hashes[label][index] = value
        return value

    def hash_many(self, indices: NDArray[Any], label: str) -> NDArray[np.float64]:
        """`hash_one` for an array, bit for bit."""
        if indices.dtype == object:
            return self._hash_each(indices, label)
        z = indices.astype(np.uint64).reshape(-1)
        z *= np.uint64(_GAMMA)
        z += np.uint64(self._salt(label))
        for shift, multiplier in ((30, _MIX_1), (27, _MIX_2)):
            z ^= z >> np.uint64(shift)
            z *= np.uint64(multiplier)
        z ^= z >> np.uint64(31)
        z >>= np.uint64(11)
        return np.asarray(z * FLOAT_STEP, dtype=np.float64).reshape(indices.shape)

    def _hash_each(self, indices: NDArray[Any], label: str) -> NDArray[np.float64]:
        values = [self.hash_one(int(index), label) for index in indices.ravel().tolist()]
        return np.array(values, dtype=np.float64).reshape(indices.shape)
