"""The number of samples that the paper's analysis asks for."""

from math import ceil, log, log2

from lcasim.knapsack.lca_kp.partition import checked_epsilon
from lcasim.model.errors import InputError


def paper_sample_size(epsilon: float = 0.1, *, key_bits: int = 64) -> int:
    """The samples that one run of LCA-KP takes in the paper, with every hidden factor set to 1.

    This is |R| + |Q| of Algorithm 2, with the bound of Theorem 4.5 on a domain of 2^key_bits
    efficiencies, for an instance with no large item. Large items raise it by up to 1/epsilon times.

    Parameters
    ----------
    epsilon : float
        From 0.0001 to 1.
    key_bits : int
        The bits of an efficiency.

    Examples
    --------
    >>> f"{lcasim.paper_sample_size(0.1):.1e}"
    '3.5e+51'
    """
    eps = checked_epsilon(epsilon)
    if not isinstance(key_bits, int) or key_bits < 1:
        raise InputError(f"key_bits must be a whole number from 1 up, got {key_bits!r}")
    # Line 5 of Algorithm 2.
    tau = eps**2 / 5
    rho = eps**2 / 18
    beta = rho / 2
    # Theorem 4.5: the samples of one call of rQuantile.
    log_star_of_domain = 1 + _log_star(key_bits)
    n_rq = (12 / tau**2) ** (log_star_of_domain + 1) / (tau**2 * (rho - beta) ** 2)
    size_of_r = ceil(log(1 / eps) / eps**4)  # line 1
    size_of_q = ceil(3 * n_rq / 2)  # line 6
    return size_of_r + size_of_q


def _log_star(x: float) -> int:
    """How often log₂ must be applied to bring x down to 1."""
    if x <= 1:
        return 0
    return 1 + _log_star(log2(x))
