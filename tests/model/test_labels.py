"""Equal labels give equal streams, and those streams are whole NumPy generators."""

import copy
import pickle
from collections import Counter, deque
from dataclasses import dataclass
from hashlib import blake2b
from typing import NamedTuple

import numpy as np
import pytest
from scipy.stats import qmc

import lcasim
from lcasim.model.oracle import whole_numbers
from lcasim.model.randomness import TrialSeed, label_text

SEED = TrialSeed(b"root", 0)
ORACLE = lcasim.Oracle(None, None, 0, frozenset(), SEED, 0)


class Edge(NamedTuple):
    u: int
    v: int


@dataclass(frozen=True)
class Arc:
    ends: tuple


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ((0, 1), (np.int64(0), np.uint8(1))),
        (("e", [(1, 0.5), True]), (np.str_("e"), [(np.int32(1), np.float32(0.5)), np.True_])),
        ([1, 2], np.array([1, 2])),
        (frozenset([0, 8]), frozenset([np.int64(8), 0])),
        ({"a", "b", "c", 1}, {1, "c", "b", "a"}),
        ({"u": 1, "v": 2}, {"v": np.int64(2), "u": 1}),
        (Edge(1, 2), Edge(np.int64(1), 2)),
        (Edge(1, 2), Edge(1, 2)._replace(v=np.int8(2))),
        (Counter([0, 1]), Counter([1, np.int64(0)])),
        (deque([1]), deque([np.int64(1)])),
        (Arc((1,)), Arc((np.int64(1),))),
    ],
)
def test_equal_labels_give_equal_streams(one, other):
    assert ORACLE.shared(one).random() == ORACLE.shared(other).random()
    assert ORACLE.hash(3, one) == ORACLE.hash(3, other)
    assert ORACLE.hash(3, one) != ORACLE.hash(3, (other, 0))


@pytest.mark.parametrize(
    "label",
    ["a", 3, 1.0, None, b"x", (1, "a", [2.5]), {"a": 1}, frozenset({1, 2}), Edge(1, 2), Arc(())],
)
def test_plain_labels_keep_their_streams(label):
    assert label_text(label) == str(label)
    digest = blake2b(b"root0/shared/" + str(label).encode(), digest_size=32).digest()
    words = ORACLE.shared(label).bit_generator.seed_seq.generate_state(4, np.uint64)
    assert words.tobytes() == digest


def test_long_arrays_that_differ_in_the_middle_are_told_apart():
    one, other = np.zeros((2, 2000), int)
    other[1000] = 1
    assert ORACLE.hash(0, one) != ORACLE.hash(0, other)


@pytest.mark.parametrize("make", [ORACLE.shared, SEED.instance])
@pytest.mark.parametrize(
    "use",
    [
        lambda rng: [child.random() for child in (*rng.spawn(2), *rng.spawn(1)[0].spawn(1))],
        lambda rng: qmc.Sobol(3, seed=rng).random(1)[0].tolist(),
        lambda rng: [
            pickle.loads(pickle.dumps(rng)).spawn(1)[0].random(),
            copy.deepcopy(rng).random(),
        ],
        lambda rng: (
            np.random.Generator(np.random.MT19937(rng.bit_generator.seed_seq)).random(2).tolist()
        ),
        lambda rng: [rng.bit_generator.seed_seq.entropy, rng.bit_generator.jumped().random_raw()],
    ],
)
def test_a_stream_does_all_that_a_generator_does(make, use):
    values = use(make())
    assert values == use(make())
    assert len(set(values)) == len(values)
    assert values != use(ORACLE.shared("another"))


@pytest.mark.parametrize("n", [10**17, 10**18 - 1])
def test_a_range_keeps_every_index(n):
    for wanted in (range(0, n, n // 3), range(n, 0, -(n // 7)), range(n, n + 1), range(n, n)):
        assert whole_numbers(wanted).tolist() == list(wanted)
