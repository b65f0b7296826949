"""A user's subclass reaches a worker whole."""

import copy
import pickle

import cloudpickle
import numpy as np
import pytest

import lcasim

ARGUMENTS = {
    lcasim.Knapsack: ([1, 2], [3, 4], 5),
    lcasim.SparseKnapsack: (2, 5, (1, 3), {1: (2, 4)}),
    lcasim.Batch: (np.arange(2), np.array([1, 2]), np.array([3, 4])),
    lcasim.WholeKnapsack: (lcasim.Knapsack([1, 2], [3, 4], 5),),
}


def shipped(thing):
    return pickle.loads(cloudpickle.dumps(thing))


@pytest.mark.parametrize("send", [shipped, copy.copy, copy.deepcopy])
@pytest.mark.parametrize("base", ARGUMENTS)
def test_slots_attributes_and_constructors(base, send):
    class Slotted(base):
        __slots__ = ("__secret", "mark", "unset")

        def __init__(self, mark):
            super().__init__(*ARGUMENTS[base])
            self.mark, self.__secret = mark, 2 * mark

    class Open(Slotted):
        pass

    sent = Open(7)
    sent.describe, sent._weights, sent.optimum_bounds, sent.capacity = "mine", [0], (9, 9), "any"
    got = send(sent)
    assert (got.mark, got._Slotted__secret, hasattr(got, "unset")) == (7, 14, False)
    assert (got.describe, got._weights, got.optimum_bounds) == ("mine", [0], (9, 9))
    assert got.capacity == "any"
    got = getattr(got, "instance", got)
    assert (got[1] if base is lcasim.Batch else got.record(1)) == (1, 2, 4)


def test_what_an_instance_has_worked_out_is_not_sent():
    instance = lcasim.Knapsack([1, 2], [3, 4], 5)
    before = pickle.dumps(instance)
    instance.sample_counts(9, np.random.default_rng(0))
    assert instance.optimum_bounds == (2, 2)
    assert pickle.dumps(instance) == before
    assert not pickle.loads(before).profit.flags.writeable


@pytest.mark.parametrize("send", [shipped, copy.deepcopy])
def test_a_copy_of_a_sparse_instance_cannot_be_changed_through_a_scan(send):
    instance = send(lcasim.SparseKnapsack(9, 1, (0, 1), {3: (7, 1)}))
    found = instance.scan(0, 9, lambda profit, weight: profit > 0, 1)
    with pytest.raises(ValueError, match="read-only"):
        found.profit[0] = 99
