"""Numbers as people read them. None, which is "not measured", is an empty cell."""


def rate(value: float | None, digits: int = 4) -> str:
    """A share. Rounding never turns a small one into 0."""
    if value is None:
        return ""
    return f"{value:.1e}" if 0 < value < 10**-digits else f"{value:.{digits}f}"


def count(value: float | None) -> str:
    if value is None:
        return ""
    if value >= 10**7 and float(f"{value:.2e}") == value:
        return f"{value:.3g}".replace("e+0", "e").replace("e+", "e")
    return f"{value:,.0f}" if isinstance(value, float) and value >= 1000 else f"{round(value, 2):,}"


def number(value: float | None) -> str:
    return "" if value is None else f"{value:.5g}"
