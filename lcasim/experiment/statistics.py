"""Exact intervals for an error rate, also where the number of trials depends on the outcome."""

from dataclasses import dataclass

ALPHA = 0.05


def lower_bound(errors: int, trials: int, risk: float) -> float:
    """Clopper–Pearson: the true rate lies below this with probability at most `risk`."""
    from scipy.special import betaincinv

    return float(betaincinv(errors, trials - errors + 1, risk)) if errors else 0.0


def upper_bound(errors: int, trials: int, risk: float) -> float:
    from scipy.special import betainccinv

    return float(betainccinv(errors + 1, trials - errors, risk)) if errors < trials else 1.0


@dataclass(frozen=True)
class Look:
    """A number of trials, fixed in advance, at which a row may stop.

    The looks of a row share the risk between them. By the union bound their intervals then all
    hold together, so the one at which the row stops holds, whatever the reason for stopping.
    """

    trials: int
    share: float = 1.0

    def interval(self, errors: int, alpha: float = ALPHA) -> tuple[float, float]:
        risk = alpha * self.share / 2
        return lower_bound(errors, self.trials, risk), upper_bound(errors, self.trials, risk)

    @property
    def method(self) -> str:
        return "clopper-pearson" if self.share == 1 else "clopper-pearson-bonferroni"


def _early_looks(trials: int, size: int, growth: int) -> list[int]:
    sizes = []
    while size < trials:
        sizes.append(size)
        size *= growth
    return sizes


def looks_for_precision(trials: int, precision: float) -> list[Look]:
    """Doubling looks with equal shares, up to the first at which any outcome is narrow enough."""
    sizes = [*_early_looks(trials, size=64, growth=2), trials]
    for count in range(1, len(sizes) + 1):
        looks = [Look(size, 1 / count) for size in sizes[:count]]
        low, high = looks[-1].interval(looks[-1].trials // 2)  # the widest interval
        if high - low <= precision:
            break
    return looks


def looks_for_search(trials: int) -> list[Look]:
    """Early looks settle the budgets far from a threshold. The last keeps most of the risk."""
    early = _early_looks(trials, size=16, growth=4)
    return [*(Look(size, 0.2 / len(early)) for size in early), Look(trials, 0.8 if early else 1)]
