"""Running again simulates only what is missing, and never mixes old tallies with new code."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from running import config, simulate

import lcasim
from lcasim.evaluate.evaluation import Progress
from lcasim.model.tally import Tally
from lcasim.plugins import fingerprints
from lcasim.sweep import scheduler
from lcasim.sweep.block import BlockResult
from lcasim.sweep.store import Store

STORE = Path("out/tallies.sqlite")


def edit_store(statement):
    with closing(sqlite3.connect(STORE)) as db, db:
        db.execute(statement)


@pytest.mark.slow
def test_only_what_is_missing_is_simulated(write):
    assert simulate(config(), "out").simulated == 200
    for changed, missing in [
        (config(), 0),
        (config(trials=350), 150),
        (config(), 0),
        (config(budgets=[20, 10]), 200),
        (config(strategies=["coin", "pair-window"], budgets=[10, 20], name="renamed"), 400),
        (config(adversary={"n": 101, "name": "random-pair"}), 0),
        (config(trials=120), 120),
        (config(trials=350), 0),
        (config() | {"seed": 2}, 200),
    ]:
        again = simulate(changed, "out")
        assert (again.simulated, again.csv) == (missing, simulate(changed).csv)
    assert simulate(config(), "out", fresh=True).simulated == 200


@pytest.mark.slow
def test_the_result_does_not_depend_on_the_blocks(monkeypatch):
    whole = config(
        adversary={"name": "pisinger", "n": 200},
        strategies=["sample-greedy"],
        trials=70,
        precision=0.3,
    )
    expected = simulate(whole).csv
    monkeypatch.setattr(scheduler, "_FIRST_BLOCK_SECONDS", 0)
    monkeypatch.setattr(scheduler, "_BLOCK_SECONDS", 0.003)
    assert simulate(whole).csv == expected


@pytest.mark.parametrize("edited", ["mine.py", "beside.py", "data.txt"])
def test_an_edited_strategy_is_simulated_again(write, edited):
    write("data.txt", "True")
    write("beside.py", "ANSWER = True")
    write(
        "mine.py",
        """
        from pathlib import Path
        DATA = Path(__file__).with_name("data.txt").read_text() != "False"
        def f(oracle, query):
            import beside
            return True and beside.ANSWER and DATA
        """,
    )
    mine = config(strategies=["mine.py:f"])
    assert simulate(mine, "out").rows[0]["errors"] < 150
    assert simulate(mine, "out").simulated == 0
    write(edited, Path(edited).read_text().replace("True", "False"))
    assert simulate(mine, "out").rows[0]["errors"] == 200


def test_functions_made_on_the_spot_are_told_apart_by_what_they_hold(write):
    def saying(answer):
        return config(strategies=[lambda oracle, query: answer])

    assert simulate(saying(True), "out").rows[0]["errors"] < 150
    assert simulate(saying(True), "out").simulated == 0
    assert simulate(saying(False), "out").rows[0]["errors"] == 200


def test_a_changed_instance_file_is_simulated_again(write):
    adversary = {"name": "knapsack-file", "path": "items.txt"}
    given = config(adversary=adversary, strategies=["read-all"], trials=2)
    for profit in (5, 6):
        write("items.txt", f"2 10\n{profit} 7\n3 7\n")
        assert simulate(given, "out").rows[0]["opt_low"] == profit


def test_another_version_of_lcasim_is_simulated_again(write, monkeypatch):
    simulate(config(), "out")
    newer = fingerprints.environment() | {"lcasim": "99"}
    monkeypatch.setattr(fingerprints, "environment", lambda: newer)
    assert simulate(config(), "out").simulated == 200


def test_an_interrupted_run_reports_all_that_is_stored(write):
    class Impatient(Progress):
        def update(self, tasks, ended, simulated):
            if simulated:
                raise KeyboardInterrupt

    simulate(config(budgets=[30]), "out")
    rows = simulate(config(budgets=[10, 20, 30]), "out", progress=Impatient()).rows
    assert [row["budget"] for row in rows] == [10, 30]
    assert not lcasim.load("out").complete


def test_a_second_run_into_the_same_folder_is_refused(write):
    with Store(Path("out")), pytest.raises(lcasim.InputError, match="another run is using out"):
        simulate(config(), "out")
    assert simulate(config(), "out").simulated == 200


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda: STORE.write_bytes(b"no database" * 99), "is damaged"),
        (lambda: STORE.write_bytes(STORE.read_bytes()[:5000]), "is damaged"),
        (lambda: edit_store("UPDATE blocks SET tally = replace(tally, '200', '201')"), "checksum"),
        (lambda: edit_store("PRAGMA user_version = 99"), "newer than this lcasim"),
    ],
)
def test_a_store_that_cannot_be_trusted_is_refused_and_left_alone(write, harm, message):
    simulate(config(), "out")
    harm()
    before = STORE.read_bytes()
    with pytest.raises(lcasim.InputError, match=message):
        simulate(config(), "out")
    assert STORE.read_bytes() == before


def test_a_full_disk_gets_a_message_and_what_was_stored_stays(write, monkeypatch):
    simulate(config(), "out")
    connect = sqlite3.connect

    def connect_with_no_room(*arguments, **options):
        db = connect(*arguments, **options)
        db.execute("PRAGMA max_page_count = 1")  # SQLite then fails as it does on a full disk
        return db

    with monkeypatch.context() as patch, pytest.raises(lcasim.InputError, match="may be full"):
        patch.setattr(sqlite3, "connect", connect_with_no_room)
        simulate(config(budgets=range(90), trials=5), "out")
    assert simulate(config(), "out").simulated == 0


def test_a_file_that_cannot_be_written_keeps_its_old_content(write, monkeypatch):
    def no_room(descriptor):
        raise OSError(28, "No space left on device")

    write("out/results.csv", "the old results")
    monkeypatch.setattr("os.fsync", no_room)
    with pytest.raises(lcasim.InputError, match=r"results\.csv: No space left"):
        lcasim.run(config(), "out", progress=False)
    assert Path("out/results.csv").read_text() == "the old results"
    assert not list(Path("out").glob("*.part"))
    assert lcasim.load("out")[0]["trials"] == 200


def test_a_value_that_the_first_trials_never_meet_is_part_of_the_key(write):
    def erring(share):
        adversary = {"name": "or-exact", "n": 9, "p_one": 0}
        return config(adversary=adversary, strategies=[lambda o, query: o.hash(0) >= share])

    assert simulate(erring(0), "out").rows[0]["errors"] == 0
    assert simulate(erring(0.02), "out").rows[0]["errors"] > 0


def test_overlapping_blocks_count_no_trial_twice():
    with Store(None) as store:
        for start, stop in ((0, 10), (5, 20), (10, 12), (25, 30)):
            store.add("p", 1, BlockResult(start, Tally(stop - start, 1), erred=1))
        tally, gaps = store.stored_trials("p", 1, range(30))
        assert (tally.trials, tally.errors, gaps) == (17, 3, [range(12, 25)])
        assert store.erred("p", 1, range(30)) is None


def test_an_interrupted_row_ends_at_its_first_gap(write, monkeypatch):
    """Blocks end out of order, and quick ones first, so later trials would bias the row."""

    class Stops(Progress):
        def update(self, tasks, ended, simulated):
            raise KeyboardInterrupt

    for trials in (50, 120, 200):
        simulate(config(trials=trials), "out")
    edit_store("DELETE FROM blocks WHERE start = 50")
    assert simulate(config(), "out", progress=Stops()).csv == simulate(config(trials=50)).csv
