"""A knapsack instance from a file, judged as a whole solution."""

from hashlib import sha256
from pathlib import Path

import lcasim


class KnapsackFile(lcasim.WholeKnapsack):
    """The instance in a file, whose whole solution must be worth alpha·OPT − beta.

    `instance` chooses one in a file of many: by position, from 1, or by name. `format` overrules
    the detected layout: kplib, pairs, pisinger, jooken, burkardt or table. `capacity` supplies a
    missing capacity, or replaces the file's.
    """

    def __init__(
        self,
        path: Path,
        instance: int | str | None = None,
        format: str | None = None,
        capacity: int | float | None = None,
        alpha: float = 0.5,
        beta: float = 0.0,
    ) -> None:
        knapsack = lcasim.read_knapsack(path, instance=instance, format=format, capacity=capacity)
        super().__init__(knapsack, alpha, beta)

    def fingerprint(self) -> str:
        """A digest of the numbers read, from however many files they came."""
        digest = sha256(repr(self.instance.capacity).encode())
        for column in (self.instance.profit, self.instance.weight):
            digest.update(column.dtype.kind.encode())
            little_endian = column.astype(column.dtype.newbyteorder("<"))  # on every machine
            digest.update(little_endian.tobytes())
        return digest.hexdigest()
