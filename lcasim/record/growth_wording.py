"""Say how a measured curve grows, and no more than its intervals show."""

from math import exp, floor, inf, log10

from lcasim.model.wording import listed, rounded, rounded_range, sentences
from lcasim.record.grids import GridParameter, value_text
from lcasim.statistics.growth import Bounds, EstimateAt, Fits, fit_laws, log_log_slope

HOW_GROWTH_IS_FITTED = "A kind of growth fits if it passes through all the intervals of a curve."

#: Further decimals of a fitted parameter are only the noise of floating point.
_MOST_DECIMALS = 9
_LARGEST_EXPONENT_OF_A_FLOAT = 700
#: That a constant fits an interval whose ends are this far apart is no sign of a flat curve.
_FACTOR_OF_A_WIDE_INTERVAL = 2
#: Over a range of about this length, an exponential is best described by its factor for each 1.
_SHORT_RANGE = Bounds(1, 100)


def describe_growth(
    subject: str,
    parameter: GridParameter,
    curve: list[EstimateAt],
    *,
    is_rounded_up: bool = False,
    brief: bool = False,
) -> str:
    """Sentences about `subject`, such as "its mean cost", on a curve of two or more points.

    The intervals must hold together. `brief` leaves out the other laws where a constant fits.
    """
    first, last = curve[0], curve[-1]
    course = (
        f"From {parameter.at(first.x)} to {value_text(last.x)}, "
        f"{subject} goes from {rounded(first.y)} to {rounded(last.y)}."
    )
    if not any(point.y for point in curve):  # a cost of 0 has no exponent and no factor
        return course
    fits = fit_laws(curve, is_rounded_up=is_rounded_up)
    if len(curve) == 2:
        if fits.constant:
            return f"{course} The two cannot be told apart."
        return f"{course} Two points cannot show what kind of growth that is."

    laws = _laws(fits, parameter.key, length=last.x - first.x)
    fitting = [text for text in laws.values() if text]
    excluded = [name for name, text in laws.items() if not text]
    if not fitting:
        return sentences(
            course,
            f"That fits no {listed(excluded, 'or')} growth.",
            _slopes_at_the_ends(curve, parameter),
        )
    if fits.constant and any(map(_is_wide, curve)):
        course += " The intervals are too wide to show how it grows."
        if brief:
            return course
    elif brief and fits.constant and is_rounded_up:  # any slow law rounds to a constant
        return f"{course} That fits {fitting[0]}."
    if brief and fits.constant and fits.power:
        exponent = _bounds_text(fits.power)
        return f"{course} That fits {fitting[0]}, or a power with exponent {exponent}."
    verdict = f"That fits {listed(fitting, 'or')}"
    if excluded:
        verdict += f", and not {listed(excluded, 'or')} growth"
    return f"{course} {verdict}."


def _is_wide(point: EstimateAt) -> bool:
    return point.high > _FACTOR_OF_A_WIDE_INTERVAL * max(point.low, 1)


def _laws(fits: Fits, name: str, length: float) -> dict[str, str]:
    """By the name of each law, its description with its parameter, or "" if it does not fit."""
    laws = dict.fromkeys(("constant", "logarithmic", "power", "exponential"), "")
    if fits.constant:
        laws["constant"] = f"a constant ({_bounds_text(fits.constant)})"
    if fits.logarithmic:
        gain = _bounds_text(fits.logarithmic)
        laws["logarithmic"] = f"logarithmic growth ({gain} added for each doubling of {name})"
    if fits.power:
        laws["power"] = f"a power of {name} (exponent {_bounds_text(fits.power)})"
    if fits.exponential:
        step = _natural_step(length)
        factors = Bounds(*(_exp(rate * step) for rate in fits.exponential))
        laws["exponential"] = (
            f"exponential growth (a factor of {_bounds_text(factors)} "
            f"each time {name} grows by {value_text(step)})"
        )
    return laws


def _natural_step(length: float) -> float:
    """1, or else the largest power of ten that the range has room for."""
    if _SHORT_RANGE.low <= length <= _SHORT_RANGE.high:
        return 1
    step: float = 10 ** floor(log10(length))
    return step


def _exp(exponent: float) -> float:
    return exp(exponent) if exponent < _LARGEST_EXPONENT_OF_A_FLOAT else inf


def _bounds_text(bounds: Bounds) -> str:
    low = round(bounds.low, _MOST_DECIMALS)
    high = round(bounds.high, _MOST_DECIMALS)
    if low == -inf and high == inf:
        return "unknown"
    if high == inf:
        return f"{rounded(low)} or more"
    if low == -inf:
        return f"{rounded(high)} or less"
    return rounded_range(low, high)


def _slopes_at_the_ends(curve: list[EstimateAt], parameter: GridParameter) -> str:
    ends = curve[:2], curve[-2:]
    has_logarithms = all(point.x > 0 and point.y > 0 for end in ends for point in end)
    slopes = []
    for left, right in ends:
        if has_logarithms:
            slope = log_log_slope([left.x, right.x], [left.y, right.y])
        else:
            slope = (right.y - left.y) / (right.x - left.x)
        slopes.append(
            f"about {rounded(slope)} from {parameter.at(left.x)} to {value_text(right.x)}"
        )
    axes = "log-log" if has_logarithms else "linear"
    return f"On {axes} axes its slope is {slopes[0]}, and {slopes[1]}."


def left_out(parameter: GridParameter, values: list[float], reason: str) -> str:
    """Why some values of the parameter have no part in what is said about growth."""
    if not values:
        return ""
    where = listed([value_text(value) for value in values])
    return f"Nothing is said about growth at {parameter.key} = {where}, {reason}."
