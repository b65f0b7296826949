"""Each folder here is a store that a release wrote, as SQL, with its tables. None is edited."""

import csv
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import lcasim
from lcasim.sweep.store import FORMAT_VERSION, Store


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
        assert cells == stored
    assert results.warnings and results.notices
    assert "sample-greedy" in str(results)
    with Store(tmp_path) as store:
        for _, _, series, point in store.record().rows():
            key = series.key + "/exact" * (not point.is_sampled)
            stored, gaps = store.cover(key, point.budget, range(point.tally.trials))
            assert (stored.errors, stored.costs, gaps) == (
                point.tally.errors,
                point.tally.costs,
                [],
            )
