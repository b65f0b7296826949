"""Slips in an adversary that would give plausible but wrong numbers."""

import re

from lcasim.model.adversary import Case

AUDITED_TRIALS = 4


def doubts(n: int, case: Case, again: Case) -> list[str]:
    """Warnings about two cases that an adversary of size `n` drew from the same seed."""
    found = []
    if case.instance.n != n:
        found.append(
            f"the adversary has n = {n:,} but drew an instance of another size, and the column n "
            "and budgets in % follow the adversary"
        )
    if _outline(case) != _outline(again):
        found.append(
            "the adversary drew two different cases from one seed, so these numbers cannot be "
            "repeated or replayed. Its draw must keep no state, and take all randomness from rng"
        )
    return found


def _outline(case: Case) -> str:
    return re.sub("0x[0-9a-f]+", "", f"{case.queries} {case.instance.describe()}")  # no addresses
