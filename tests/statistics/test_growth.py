"""Which laws of growth fit, against known laws and against linear programming."""

from math import ceil, exp, log, log2

import numpy as np
import pytest
from scipy.optimize import linprog

from lcasim.statistics.growth import EstimateAt, fit_laws


def measured(law, xs, share=0.0):
    return [EstimateAt(x, law(x), law(x) * (1 - share), law(x) * (1 + share)) for x in xs]


def fitting(curve, **options):
    return {name: bounds for name, bounds in vars(fit_laws(curve, **options)).items() if bounds}


@pytest.mark.parametrize("share", [0, 0.01])
@pytest.mark.parametrize(
    ("name", "law", "parameter"),
    [
        ("logarithmic", lambda x: 1 + 3 * log2(x), 3),
        ("power", lambda x: 7 * x**0.5, 0.5),
        ("power", lambda x: 7 / x**2, -2),
        ("exponential", lambda x: 3 * exp(0.7 * x), 0.7),
    ],
)
def test_a_law_fits_itself_and_no_other(name, law, parameter, share):
    [(found, (low, high))] = fitting(measured(law, [1, 2, 5, 30], share)).items()
    assert found == name
    assert low <= parameter <= high
    assert high - low <= 20 * share + 1e-9


def test_a_constant_leaves_the_other_laws_only_rates_near_zero():
    fits = fitting(measured(lambda x: 10, [1e3, 1e6, 1e12], 0.01))
    assert fits.pop("constant") == pytest.approx((9.9, 10.1))
    assert [-0.01 < low < 0 < high < 0.01 for low, high in fits.values()] == [True] * 3


def test_a_curve_may_fit_no_law():
    assert fitting(measured(lambda x: 1 + (x - 3) ** 2, range(1, 6), 0.01)) == {}


def test_a_whole_number_may_be_the_ceiling_of_a_law():
    curve = measured(lambda n: ceil(2 * log2(n)), [30, 300, 3000, 10**5])
    assert fitting(curve) == {}
    [(name, (low, high))] = fitting(curve, is_rounded_up=True).items()
    assert name == "logarithmic" and low <= 2 <= high
    assert "constant" not in fitting(measured(lambda n: 1 + (n > 2), [1, 2, 3]), is_rounded_up=True)


def test_zeros_have_no_logarithm():
    assert set(fitting(measured(lambda x: 2**x, [0, 1, 2]))) == {"exponential"}
    assert set(fitting(measured(log, [1, 2, 3]))) == {"logarithmic"}


@pytest.mark.parametrize("seed", range(20))
def test_the_slopes_are_those_of_a_linear_program(seed):
    rng = np.random.default_rng(seed)
    x = np.arange(5)
    y = 2 * x + rng.normal(size=5)
    width = rng.uniform(0.3, 1.5, size=5)
    line = np.c_[np.ones(5), x]
    limits = {"A_ub": np.r_[line, -line], "b_ub": np.r_[y + width, width - y]}
    least, most = (linprog([0, sign], **limits, bounds=(None, None)) for sign in (1, -1))
    curve = list(map(EstimateAt, 2.0**x, y, y - width, y + width))
    expected = pytest.approx((least.x[1], most.x[1])) if least.success else None
    assert fit_laws(curve).logarithmic == expected
