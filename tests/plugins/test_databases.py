"""The digest of an SQLite database follows its content, and its file is found by any name."""

import os
import random
import sqlite3
import subprocess
import sys
from contextlib import closing
from hashlib import sha256
from pathlib import Path

import pytest

from lcasim.plugins import contents, databases, inputs
from lcasim.plugins.contents import digest_of_path


@pytest.fixture
def database(write):
    with closing(sqlite3.connect("a.db", isolation_level=None)) as connection:
        connection.executescript(
            "pragma synchronous = off; pragma journal_mode = wal; create table t(v)"
        )
        yield connection


@pytest.fixture(params=["just written", "settled"])
def age(request, monkeypatch):
    """Digests of settled files are remembered by their time stamps."""
    if request.param == "settled":
        monkeypatch.setattr(contents, "_STAMP_RESOLUTION_NS", -1)


@pytest.mark.slow
@pytest.mark.parametrize("page_size", [512, 4096, 65536])
def test_the_digest_is_that_of_the_file_after_sqlites_own_checkpoint(write, page_size):
    rng = random.Random(page_size)
    with closing(sqlite3.connect("a.db", isolation_level=None)) as connection:
        connection.executescript(
            f"pragma page_size = {page_size}; pragma synchronous = off;"
            "pragma journal_mode = wal; pragma cache_size = 1; create table t(v)"
        )
        statements = [
            "insert into t values (zeroblob(70000))",
            "insert into t values ('short')",
            "delete from t where rowid % 2",
            "vacuum",
            "begin; insert into t values (zeroblob(300000)); rollback",
            "begin; insert into t values (zeroblob(300000)); delete from t; commit",
        ]
        for _ in range(25):
            for statement in rng.choices(statements, k=3):
                connection.executescript(statement)
            before = digest_of_path("a.db")
            mode = rng.choice(["restart", "truncate"])
            connection.execute(f"pragma wal_checkpoint({mode})").fetchall()
            assert before == digest_of_path("a.db") == sha256(Path("a.db").read_bytes()).hexdigest()
    assert digest_of_path("a.db") == before


def test_only_a_commit_changes_the_digest(database, age):
    before = digest_of_path("a.db")
    database.executescript("pragma cache_size = 1; begin; insert into t values (zeroblob(100000))")
    assert digest_of_path("a.db") == before
    database.execute("commit")
    assert digest_of_path("a.db") != before


@pytest.mark.skipif(sys.platform == "win32", reason="a link needs special rights there")
def test_the_log_is_found_behind_a_symbolic_link(database):
    os.symlink("a.db", "link.db")
    database.execute("insert into t values (1)")
    assert digest_of_path("link.db") == digest_of_path("a.db")


def test_a_digest_leaves_the_users_connection_its_locks(database):
    """Without them, another process deletes the log when it closes, and later commits are lost."""
    digest_of_path("a.db")
    count = "import sqlite3; c = sqlite3.connect('a.db'); print(*c.execute('select * from t'))"
    command = [sys.executable, "-S", "-c", f"{count}; c.close()"]
    subprocess.run(command, check=True, capture_output=True)
    database.execute("insert into t values (7)")
    assert subprocess.check_output(command, text=True).strip() == "(7,)"


def test_a_folders_listing_is_the_same_while_a_database_is_open(database):
    assert "a.db-wal" in os.listdir()
    while_open = digest_of_path(".")
    database.close()
    assert digest_of_path(".") == while_open


@pytest.mark.parametrize(
    "name_of",
    [
        str,
        Path,
        os.fsencode,
        os.path.relpath,
        lambda path: path.as_uri(),
        lambda path: path.as_uri() + "?mode=ro&cache=private#part",
        lambda path: path.as_uri() + "#part",
        lambda path: path.as_uri().encode(),
        lambda path: path.as_uri().replace("file://", "file://localhost"),
        lambda path: path.as_uri().replace("file://", "file:"),
        lambda path: "file:my data/é%20100%25%23.db?mode=ro",
    ],
)
def test_a_connection_is_observed_as_the_file_that_sqlite_opens(write, name_of):
    path = write("my data/é 100%#.db", "").absolute()
    with inputs.observed() as read:
        connection = sqlite3.connect(name_of(path), uri=True)
    with closing(connection):
        [opened] = databases.files_held_by(connection)
    [observed] = read
    assert os.path.samefile(observed, opened)
    assert os.path.samefile(observed, path)


@pytest.mark.parametrize(
    "name", ["", ":memory:", "file::memory:?cache=shared", "file:a?mode=memory"]
)
def test_a_database_in_memory_is_no_file(name):
    assert databases.files_opened_by(name) == []


def test_a_uri_names_a_drive_on_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert databases.files_opened_by("file:///C:/my%20data/a.db") == ["C:/my data/a.db"]
