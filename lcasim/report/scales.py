"""The scales and ticks of a Matplotlib chart."""

from collections.abc import Callable
from math import floor, log10

from matplotlib import ticker
from matplotlib.axis import Axis as DrawnAxis

from lcasim.model.wording import count, number

# Between 0 and the first power of ten, an axis is linear and takes this share of a decade.
_ROOM_FOR_ZERO = 0.6
# If its ends differ by less than this factor, a logarithmic axis has too few powers of ten to be
# read, and gets ticks at 1, 2 and 5 times each. Under the second factor even those are too few.
_SHORT_RANGE = 100
_VERY_SHORT_RANGE = 6
# Outside these limits, ticks are too long to write out in full.
_SMALLEST_IN_FULL = 1e-3
_LARGEST_IN_FULL = 1e6
_MOST_POWERS_LABELLED = 8


def set_scale(set_axis_scale: Callable[..., None], scale: str, values: list[float]) -> None:
    """A logarithmic axis keeps a place for 0, if there is one to show."""
    if scale != "log" or not values:
        return
    if min(values) > 0:
        set_axis_scale("log")
        return
    smallest = min((abs(value) for value in values if value), default=1)
    first_power = min(0, floor(log10(smallest)))
    set_axis_scale("symlog", linthresh=10.0**first_power, linscale=_ROOM_FOR_ZERO)


def set_x_ticks(axis: DrawnAxis, values: list[float]) -> None:
    """A parameter that takes only whole values, such as a degree, gets only whole ticks."""
    if len(set(values)) == 1:
        [only] = set(values)
        axis.set_ticks([float(only)], [count(only) if _is_whole(only) else number(only)])
        axis.set_minor_locator(ticker.NullLocator())
        return
    are_whole = all(_is_whole(value) for value in values)
    if axis.get_scale() == "linear" and are_whole:
        axis.set_major_locator(_evenly_spaced(whole=True))
    set_logarithmic_ticks(axis, whole=are_whole)


def set_logarithmic_ticks(axis: DrawnAxis, *, whole: bool = False) -> None:
    """Replace Matplotlib's ticks where they would be too few, or would collide."""
    low, high = axis.get_view_interval()
    if axis.get_scale() == "symlog":
        _thin_out_powers(axis)
        return
    can_be_written_out = low >= _SMALLEST_IN_FULL and high < _LARGEST_IN_FULL
    if axis.get_scale() != "log" or high >= _SHORT_RANGE * low or not can_be_written_out:
        return
    if high < _VERY_SHORT_RANGE * low:
        axis.set_major_locator(_evenly_spaced(whole=whole))
        axis.set_minor_locator(ticker.NullLocator())
    else:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(ticker.StrMethodFormatter("{x:,g}"))
    axis.set_minor_formatter(ticker.NullFormatter())


def _thin_out_powers(axis: DrawnAxis) -> None:
    """On a long axis that has a place for 0, Matplotlib would label every power of ten, and -1."""
    last_power = floor(log10(max(1, axis.get_view_interval()[1])))
    if last_power < _MOST_POWERS_LABELLED or axis.get_data_interval()[0] < 0:
        return
    step = 2 if last_power <= 12 else 3
    axis.set_ticks([0, *(10.0**power for power in range(step, last_power + 1, step))])


def _evenly_spaced(*, whole: bool) -> ticker.Locator:
    return ticker.MaxNLocator(nbins="auto", steps=[1, 2, 5, 10], integer=whole)


def _is_whole(value: float) -> bool:
    return float(value).is_integer()
