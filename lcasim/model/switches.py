"""Two restrictions of the model, which an experiment may switch on. See docs/model.md."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lcasim.model.errors import CannotRun
from lcasim.model.oracle import Instance, Oracle
from lcasim.model.randomness import FLOAT_STEP, TrialSeed, stream

#: A hash takes one multiplication for each unit of independence.
MAX_INDEPENDENCE = 10_000
_PRIME_BITS = 127
PRIME = 2**_PRIME_BITS - 1
#: These have distinct residues modulo the prime, and they include every 64-bit integer.
_HASHABLE = range(-(2**63), PRIME - 2**63)


@dataclass(frozen=True)
class Switches:
    """None means that the switch was not given, which leaves the model unrestricted."""

    #: If False, a run may probe only its query's vertices and those that it has been shown.
    far_probes: bool | None = None
    #: If k, the values of `oracle.hash` are only k-wise independent.
    independence: int | None = None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def seed(self, root: bytes, trial: int) -> TrialSeed:
        if self.independence is None:
            return TrialSeed(root, trial)
        return ShortSeed(root, trial, self.independence)


NO_SWITCHES = Switches()


def oracle_without_far_probes(instance: Instance) -> type[Oracle]:
    restricted = instance.oracle_type._without_far_probes()
    if restricted is None:
        raise CannotRun(
            "far_probes = false needs a graph behind lcasim's own GraphOracle, "
            f"and this adversary's instances have a {instance.oracle_type.__name__}"
        )
    return restricted


class NeedsLongSeed(CannotRun):
    """The strategy calls `oracle.shared`, which `independence` does not allow."""


class ShortSeed(TrialSeed):
    """Each label's hash function is a random polynomial of degree k − 1 modulo `PRIME`.

    Its values at any k distinct indices are then independent and uniform.
    """

    def __init__(self, root: bytes, trial: int, independence: int) -> None:
        super().__init__(root, trial)
        self.bits_used = 0
        self._independence = independence
        self._polynomials: dict[str, list[int]] = {}

    def shared(self, label: object) -> Generator:
        raise NeedsLongSeed(
            f"it calls oracle.shared, whose stream has no limit, and independence = "
            f"{self._independence} allows only the short seed behind oracle.hash"
        )

    def _coefficients(self, label: str) -> list[int]:
        if label not in self._polynomials:
            rng = stream(self._key + b"polynomial/" + label.encode())
            self._polynomials[label] = [_residue(rng) for _ in range(self._independence)]
            self.used_shared_seed = True
            self.bits_used = len(self._polynomials) * self._independence * _PRIME_BITS
        return self._polynomials[label]

    def hash_one(self, index: int, label: str) -> float:
        if index not in _HASHABLE:
            raise CannotRun(
                f"it hashes an index of {index.bit_length():,} bits, and with `independence` an "
                "index must be at least −2^63 and below 2^127 − 2^63 − 1"
            )
        residue = 0
        for coefficient in self._coefficients(label):  # Horner's rule
            residue = (residue * index + coefficient) % PRIME
        self.hashes_computed += 1
        return (residue >> (_PRIME_BITS - 53)) * FLOAT_STEP

    def hash_many(self, indices: NDArray[Any], label: str) -> NDArray[np.float64]:
        return self._hash_each(indices, label)


def _residue(rng: Generator) -> int:
    """Uniform modulo `PRIME`, to within 2^−127."""
    high, low = map(int, rng.bit_generator.random_raw(2))
    return int((high << 64 | low) % PRIME)
