"""The budget search, on errors that are known."""

import pytest

from lcasim.statistics.search import BudgetSearch, Reading, ReadingNeeded


@pytest.mark.parametrize("trials", [10, 1000, 10**9])
@pytest.mark.parametrize(
    "enough",
    [
        range(0, 10**19),
        range(12_345, 10**19),
        range(10**18 - 1, 10**19),
        range(2**58 + 5, 2**59 + 1),
    ],
)
def test_a_step_is_found_and_the_path_to_it_keeps_within_the_risk(enough, trials):
    search, spent, found = BudgetSearch(10**18, trials, can_confirm=True), 0, None
    while found is None:
        try:
            found = search.run()
        except ReadingNeeded as wanted:
            spent += wanted.share
            search.readings[wanted.budget] = Reading(wanted.budget in enough, is_confident=True)
    assert found == (enough.start,) * 3
    assert spent <= 1
