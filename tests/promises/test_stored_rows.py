"""A stored number is shown only while it is the number that a new run would give."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import lcasim

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

ADVERSARY = """
    import lcasim

    class OneQuery(lcasim.Adversary):
        n = 1000

        def draw(self, rng):
            instance = lcasim.SparseKnapsack(self.n, 1, (1, 0), {})
            return lcasim.Case(instance, [int(rng.integers(self.n))], lcasim.maximal)
"""
GUARD_TRIALS = 16  # so many of a stored row's first trials are run again before it is reused


def errors(out=None, trials=200):
    """How often mine.py:strategy fails to say yes to a uniform query."""
    experiment = {"adversary": "one.py:OneQuery", "strategies": "mine.py:strategy", "budgets": 0}
    [row] = lcasim.run(
        {"experiment": [experiment]}, out, trials=trials, progress=False, figures=False
    )
    return row["errors"]


def test_a_file_that_changed_only_on_the_workers_disk(write):
    # By changing folder, the strategy finds another file under the name than the driver does.
    write("one.py", ADVERSARY)
    write(
        "mine.py",
        """
        from contextlib import chdir

        def strategy(oracle, query):
            with chdir("worker"), open("limit.txt") as file:
                return query >= int(file.read())
        """,
    )
    write("limit.txt", "0")
    write("worker/limit.txt", "0")
    assert errors("out") == 0

    write("worker/limit.txt", "30")
    assert errors(trials=GUARD_TRIALS) == 0
    assert errors("out") == errors() > 0


def test_a_hidden_change_that_shows_only_after_the_first_trials(write, monkeypatch):
    # The variable's name is computed, so only running trials again can notice the change.
    write("one.py", ADVERSARY)
    write(
        "mine.py",
        """
        import os

        def strategy(oracle, query):
            return query >= int(os.environ["lowest_yes".upper()])
        """,
    )
    monkeypatch.setenv("LOWEST_YES", "0")
    assert errors("out") == 0

    monkeypatch.setenv("LOWEST_YES", "300")
    assert errors(trials=2) == 0
    assert errors(trials=GUARD_TRIALS) > 0
    assert errors("out") == errors()


def test_a_changed_digit_in_the_record_of_the_last_run(write):
    write("one.py", ADVERSARY)
    write("mine.py", "def strategy(oracle, query): return False")
    assert errors("out", trials=137) == 137
    assert lcasim.load("out")[0]["errors"] == 137

    store = Path("out/tallies.sqlite")
    with closing(sqlite3.connect(store)) as database, database:
        database.execute(
            "UPDATE documents SET content = replace(content, '137', '138') WHERE name = 'record'"
        )
    damaged = store.read_bytes()
    with pytest.raises(lcasim.InputError, match=r"tallies\.sqlite"):
        lcasim.load("out")
    assert store.read_bytes() == damaged
