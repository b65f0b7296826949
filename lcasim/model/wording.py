"""Numbers as people read them. None, which is "not measured", is an empty cell."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

#: A longer fraction would crowd a table, and nobody would read it there.
_LONGEST_FRACTION = 24
_LEAST_WITH_AN_EXPONENT = 10**7
_MOST_DIGITS = 6


def rate(value: float | None, digits: int = 4) -> str:
    """A share. Rounding never turns a small one into 0."""
    if value is None:
        return ""
    if 0 < value < 10**-digits:
        return f"{value:.1e}"
    return f"{value:.{digits}f}"


def count(value: float | None) -> str:
    """A count or a mean of counts: 1,234, or 2.5, or 1e12."""
    if value is None:
        return ""
    is_large_and_round = value >= _LEAST_WITH_AN_EXPONENT and float(f"{value:.2e}") == value
    if is_large_and_round:
        return _short_exponent(f"{value:.3g}")
    if isinstance(value, float) and value >= 1000:
        return f"{value:,.0f}"
    return f"{round(value, 2):,}"


def how_many(amount: int, noun: str) -> str:
    """As in "1 trial" and "2,000 trials"."""
    return f"1 {noun}" if amount == 1 else f"{amount:,} {noun}s"


def number(value: float | None) -> str:
    return "" if value is None else f"{value:.5g}"


def rounded(value: float, digits: int = 3) -> str:
    """A measurement to a few significant digits: 0.0123, or 17.0, or 1,608, or 2.35e9."""
    has_no_decimals = value == round(value) or abs(value) + 0.05 >= 10 ** (digits - 1)
    if has_no_decimals and abs(value) < _LEAST_WITH_AN_EXPONENT:
        return f"{round(value):,}"
    return _short_exponent(f"{value:#.{digits}g}")


def rounded_range(low: float, high: float, digits: int = 3) -> str:
    """With more digits where those are needed to tell the two ends apart."""
    for shown in range(digits, _MOST_DIGITS + 1):
        if rounded(low, shown) != rounded(high, shown):
            return f"{rounded(low, shown)} to {rounded(high, shown)}"
    return rounded(low, digits)


def _short_exponent(text: str) -> str:
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


def short_fraction(text: str | None) -> str:
    """The text of a fraction, unless that is too long for a table."""
    if text is None:
        return ""
    return text if len(text) <= _LONGEST_FRACTION else "see results.csv"


def listed(words: Sequence[str], conjunction: str = "and") -> str:
    """As in "a, b and c"."""
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {conjunction} {words[-1]}"


def sentences(*parts: str) -> str:
    """Those that are not empty, as one paragraph."""
    return " ".join(part for part in parts if part)


# Python refuses to convert an int of over 4,300 digits to or from text. Decimal has no such limit.


def fraction_text(value: int | Fraction) -> str:
    """As `str(value)`, at any length."""
    if value.denominator == 1:
        return str(Decimal(value.numerator))
    return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}"


def parse_fraction(text: str) -> Fraction:
    """The inverse of `fraction_text`."""
    numerator, _, denominator = text.partition("/")
    return Fraction(int(Decimal(numerator)), int(Decimal(denominator or 1)))
