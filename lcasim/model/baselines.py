"""Strategies that read nothing. They show what an error rate is worth."""

from numbers import Integral

from lcasim.model.oracle import Oracle


def always_yes(oracle: Oracle, query: object) -> bool:
    """Say yes to every query."""
    return True


def always_no(oracle: Oracle, query: object) -> bool:
    """Say no to every query."""
    return False


def coin(oracle: Oracle, query: object) -> bool:
    """Answer by a shared random bit for each item."""
    if isinstance(query, Integral):
        return oracle.hash(int(query), "coin") < 0.5
    return oracle.hash(0, f"coin {query}") < 0.5
