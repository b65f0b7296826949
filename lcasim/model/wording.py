"""Numbers as people read them. None, which is "not measured", is an empty cell."""

from decimal import Decimal
from fractions import Fraction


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
    is_large_and_round = value >= 10**7 and float(f"{value:.2e}") == value
    if is_large_and_round:
        return f"{value:.3g}".replace("e+0", "e").replace("e+", "e")
    if isinstance(value, float) and value >= 1000:
        return f"{value:,.0f}"
    return f"{round(value, 2):,}"


def number(value: float | None) -> str:
    return "" if value is None else f"{value:.5g}"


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
