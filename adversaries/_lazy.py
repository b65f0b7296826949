"""A uniformly random labelling of n places, drawn only where somebody looks."""

from random import Random

from numpy.random import Generator

import lcasim

#: The most vertices that one trial may reveal. Each takes a few hundred bytes.
MAX_REVEALED = 4_000_000


def scalar_stream(rng: Generator) -> Random:
    """A stream seeded from `rng`. It draws single integers several times faster, without bias."""
    raw = rng.bit_generator.random_raw
    return Random(raw() << 64 | raw())


def require_revealable(vertices: int) -> None:
    if vertices > MAX_REVEALED:
        raise lcasim.CannotRun(
            f"a trial would have to hold more than {MAX_REVEALED:,} vertices of a lazily drawn "
            "graph. Use a smaller budget or a smaller n."
        )


class LazyLabels:
    """A uniform bijection between places and labels, both from 0 to n − 1.

    Given the pairs fixed so far, the rest of a uniform bijection is uniform on what is left. So
    drawing each pair when it is first needed, from either side, is exact.
    """

    __slots__ = ("_labels", "_n", "_places", "_random")

    def __init__(self, n: int, random: Random) -> None:
        self._n = n
        self._random = random
        self._labels: dict[int, int] = {}
        self._places: dict[int, int] = {}

    def __len__(self) -> int:
        """How many pairs are fixed."""
        return len(self._labels)

    def label(self, place: int) -> int:
        label = self._labels.get(place)
        return self._fix(place, self._labels, self._places) if label is None else label

    def place(self, label: int) -> int:
        place = self._places.get(label)
        return self._fix(label, self._places, self._labels) if place is None else place

    def _fix(self, key: int, forward: dict[int, int], backward: dict[int, int]) -> int:
        require_revealable(len(forward) + 1)
        # Rejection takes about n·ln n draws if every pair is fixed, and about one each before.
        n, draw = self._n, self._random.getrandbits
        bits = (n - 1).bit_length()
        while (value := draw(bits)) >= n or value in backward:
            pass
        forward[key], backward[value] = value, key
        return value
