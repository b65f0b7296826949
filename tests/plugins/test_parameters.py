"""A config's values reach a strategy as the types that it names."""

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, IntEnum
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import numpy as np
import pytest
from annotated_types import Gt

import lcasim
from lcasim.plugins.finder import Finder


class Side(Enum):
    LEFT = "left"


class Level(IntEnum):
    LOW = 1


def setting(annotation, value):
    def strategy(oracle, query, x):
        return True

    strategy.__annotations__["x"] = annotation
    return Finder(Path("/home")).strategy(strategy, {"x": value})


@pytest.mark.parametrize(
    ("annotation", "written", "expected"),
    [
        (Iterable[int], [1, 2], [1, 2]),
        (Iterable[int], range(2), [0, 1]),
        (Iterable[int], np.arange(2), [0, 1]),
        (Iterable[int] | None, [1e3], [1000]),
        (Iterable, ["a"], ["a"]),
        (Mapping[str, Iterable[Iterable[int]]], {"a": [[1]]}, {"a": [[1]]}),
        (Side, "left", Side.LEFT),
        (Side | None, "LEFT", Side.LEFT),
        (Side, Side.LEFT, Side.LEFT),
        (Level, 1, Level.LOW),
        (Fraction, "1/3", Fraction(1, 3)),
        (Annotated[Fraction, Gt(0)], 0.1, Fraction(1, 10)),
        (tuple[Fraction, ...], [2, "1/2"], (Fraction(2), Fraction(1, 2))),
        (list[Path], ["a", "/b"], [Path("/home/a"), Path("/b")]),
        (dict[str, Path], {"k": "a"}, {"k": Path("/home/a")}),
        (Sequence[int], [1.0, np.int64(2)], [1, 2]),
        (set[float], [1], {1.0}),
        (int | float, 2.0, 2.0),
    ],
)
def test_values_are_converted(annotation, written, expected):
    assert repr(setting(annotation, written).params["x"]) == repr(expected)


@pytest.mark.parametrize(
    ("annotation", "written", "message"),
    [
        (list[int], ["1"], "x holds '1'"),
        (list[int], [1, True], "x holds True"),
        (Iterable[int], [1, "2"], "'2'"),
        (Iterable[int], 3, "should be a list"),
        (tuple[float, float], [True, 1], "True"),
        (Side, "right", "one of 'left'"),
        (Level, True, "one of 1"),
        (Fraction, "1/0", "fraction such as"),
        (Fraction, True, "fraction such as"),
        (Annotated[Fraction, Gt(0)], "-1/2", "greater than 0"),
    ],
)
def test_wrong_values_are_refused(annotation, written, message):
    with pytest.raises(lcasim.InputError, match=message):
        setting(annotation, written)


def test_paths_and_enums_are_shown_as_they_were_written():
    assert setting(list[Path], ["a"]).shown_params == {"x": ["a"]}
    assert setting(Side, "left").shown_params == {"x": "left"}
