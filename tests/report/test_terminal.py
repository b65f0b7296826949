"""The short form of a sweep's results."""

import pytest
from running import config, simulate

from lcasim.config.schema import read_config
from lcasim.report.terminal import summary


@pytest.mark.slow
@pytest.mark.parametrize("width", [79, 119])
def test_the_demo_fits_in_seventy_lines(width):
    demo = read_config("paper").written
    for table in demo["experiment"]:
        table["adversary"] |= {"n": 31} if table.get("exact") else {}
    demo["experiment"] = [table | {"trials": 30} for table in demo["experiment"]]
    lines = summary(simulate(demo).rows._record, width, verbose=False).splitlines()
    assert len(lines) <= 68  # and one more for the progress bar, and one for the files
    assert max(map(len, lines)) <= width


def test_strategies_go_down_and_budgets_across_under_the_floor():
    given = config(adversary={"name": "random-pair", "n": 7}, budgets=[2, 0], exact=True)
    lines = summary(simulate(given).rows._record, 79, verbose=False).splitlines()
    assert [line.split()[-2:] for line in lines[1:5]] == [
        ["0", "2"],
        [".405", ".095"],
        [".500", ".167"],
        ["1/2", "1/6"],
    ]
    assert "pair-window" in lines[6]
    assert "budget 2" in lines[6]


def test_the_headline_claims_nothing_that_noise_could_explain():
    [row] = rows = simulate(config(budgets=[40], trials=30)).rows
    assert row["error_rate"] <= 0.2 < row["ci_high"]
    assert "budget 40" not in summary(rows._record, 119, verbose=False).partition("\n\n")[2]
