"""Each folder here is a store that a release wrote, as SQL, with its tables. None is edited."""

import csv
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from running import config, simulate

import lcasim
from lcasim.model.tally import Tally
from lcasim.record import migration
from lcasim.sweep.store import FORMAT_VERSION, Store


def comparable(row):
    """These ends come from Student's quantile, whose last digit depends on SciPy's version."""
    ends = [key for key in ("cost_low", "cost_high", "value_low", "value_high") if row.get(key)]
    return row | {key: f"{float(row[key]):.12g}" for key in ends}


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_results_of_every_format_open_whole(version, tmp_path):
    sample = Path(__file__).with_name(f"format-{version}")
    with closing(sqlite3.connect(tmp_path / "tallies.sqlite")) as db:
        db.executescript((sample / "tallies.sql").read_text("utf-8"))
    results = lcasim.load(tmp_path)
    for name, rows in (("results.csv", results), ("thresholds.csv", results.thresholds)):
        stored = list(csv.DictReader((sample / name).read_text("utf-8").splitlines()))
        cells = [
            {key: "" if row[key] is None else str(row[key]) for key in stored[0]} for row in rows
        ]
        assert list(map(comparable, cells)) == list(map(comparable, stored))
    assert results.warnings and results.notices
    assert "sample-greedy" in str(results)
    with Store(tmp_path) as store:
        for _, _, series, point in store.record().rows():
            key = series.key + "/exact" * (not point.is_sampled)
            stored, gaps = store.stored_trials(key, point.budget, range(point.tally.trials))
            assert (stored.errors, stored.costs, gaps) == (
                point.tally.errors,
                point.tally.costs,
                [],
            )


def test_format_1s_means_keep_the_passes_that_went_over_the_budget():
    """A tally, and the cells that the release of format 1 showed for it."""
    old = {"trials": 24, "errors": 20, "over_budget": 4, "runs": 48, "cost_sum": 4058, "costs": []}
    old |= {"infeasible": 8, "inconsistent": 16, "disagreement_sum": "23/4", "unfinished_passes": 8}
    old |= {"valued_passes": 40, "value_sum": "344", "rated_passes": 40, "ratio_min": "1/2"}
    old |= {"ratio_sum": "59586087377517331/2251799813685248", "opt_low": "13", "opt_high": "13"}
    cells = Tally.from_json(migration.tally(old, passes=2)).cells()
    shown = {"infeasible": 8 / 24, "inconsistent": 16 / 24, "disagreement": 0.2875, "undecided": 0}
    shown |= {"ratio_mean": 0.5512820512820513, "ratio_min": 0, "value_mean": 7.166666666666667}
    assert cells == cells | shown | {"cost_mean": 4058 / 48, "error_exact": None}


def test_a_run_into_a_store_of_format_1_keeps_its_blocks(write):
    sample = Path(__file__).with_name("format-1") / "tallies.sql"
    with closing(sqlite3.connect("tallies.sqlite")) as db:
        db.executescript(sample.read_text("utf-8"))
        before = db.execute("SELECT * FROM blocks").fetchall()
        assert simulate(config(), ".").simulated == 200
        assert set(before) < set(db.execute("SELECT * FROM blocks"))
        assert db.execute("PRAGMA user_version").fetchone() == (FORMAT_VERSION,)
