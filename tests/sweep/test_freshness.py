"""An edit reaches the result however the file was read, and nothing else is simulated again."""

import importlib
import json
import os
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from running import config, simulate

from lcasim.sweep.freshness import Freshness
from lcasim.sweep.store import Store

YES_IS_RIGHT = {"name": "or-exact", "n": 10, "p_one": 0}
# The edit matters only from trial 16 on, so that running the first trials again cannot find it.
RARELY = """
    from pathlib import Path
    import functools, importlib, os, sqlite3, sys, numpy
    from concurrent.futures import ThreadPoolExecutor
    LOG = open("log.txt", "a")
    {top}
    def f(oracle, query):
        print(query, file=LOG, flush=True)
        return oracle.hash(0) > 0.02 or bool({read})
"""


def mine(*strategies, **keys):
    return config(**{"adversary": YES_IS_RIGHT, "strategies": strategies or "mine.py:f"} | keys)


def errors(done):
    return [row["errors"] for row in done.rows]


def edit(path):
    Path(path).write_text(Path(path).read_text().replace("1", "0 "))


@pytest.mark.parametrize(
    ("top", "read", "edited", "jobs"),
    [
        ("", "int(open('d/a.txt').read())", "d/a.txt", 1),
        ("", "int(Path('d/a.txt').absolute().read_text())", "d/a.txt", 2),
        ("", "int(os.read(os.open('d/a.txt', os.O_RDONLY), 9))", "d/a.txt", 1),
        ("A = numpy.loadtxt('d/a.txt')", "A", "d/a.txt", 1),
        ("A = open('d/a.txt')", "int(A.seek(0) or A.read())", "d/a.txt", 1),
        ("load = functools.cache(numpy.loadtxt)", "load('d/a.txt')", "d/a.txt", 2),
        ("", "ThreadPoolExecutor().submit(numpy.loadtxt, 'd/a.txt').result()", "d/a.txt", 1),
        ("sys.path.append('d')", "importlib.import_module('far' + 'off').A", "d/faroff.py", 1),
        ("sys.path.append('d')", "importlib.import_module('far' + 'off').A", "d/faroff.py", 2),
        ("sys.path.append('d'); import faroff", "faroff.A", "d/faroff.py", 1),
        ("import subprocess", "int(subprocess.check_output(['cat', 'd/a.txt']))", "d/a.txt", 1),
        ("A = 'd/a.txt'", "os.path.getsize(A) == 1", "d/a.txt", 1),
    ],
)
@pytest.mark.slow
def test_an_edit_reaches_every_row_and_is_named(write, monkeypatch, top, read, edited, jobs):
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.delitem(sys.modules, "faroff", raising=False)
    monkeypatch.delitem(sys.path_importer_cache, "d", raising=False)
    write("d/a.txt", "1")
    write("d/faroff.py", "A = 1")
    write("mine.py", RARELY.format(top=top, read=read))
    given = mine("mine.py:f", "always-yes", budgets=[0, 1])
    assert errors(simulate(given, "out", jobs=jobs)) == [0] * 4
    Path("log.txt").unlink()
    same = simulate(given, "out")
    assert (same.simulated, same.rows.notices, same.rows.warnings) == (0, [], [])
    assert len(Path("log.txt").read_text().split()) <= 2 * 16
    edit(edited)
    after = simulate(given, "out", jobs=jobs)
    assert (after.simulated, min(errors(after)[:2]) > 0, after.rows.warnings) == (400, True, [])
    [notice] = after.rows.notices
    assert edited in notice
    assert "mine.py:f" in notice
    assert "always-yes" not in notice


def test_a_file_that_appears_or_a_database_that_changes_counts_too(write):
    version = "sqlite3.connect('a.db').execute('pragma user_version').fetchone()[0]"
    read = f"not os.listdir('d') and not {version}"
    write("mine.py", RARELY.format(top="os.makedirs('d', exist_ok=True)", read=read))
    with closing(sqlite3.connect("a.db")) as db:
        db.execute("pragma user_version = 0")
        assert errors(simulate(mine(), "out")) == [0]
        write("d/new", "")
        assert errors(simulate(mine(), "out")) != [0]
        os.remove("d/new")
        assert simulate(mine(), "out").simulated == 0, "undoing an edit finds the old trials"
        db.execute("pragma user_version = 1")
    assert errors(simulate(mine(), "out")) != [0]


def test_only_the_code_that_read_a_file_is_simulated_again(write):
    write("a.txt", "1")
    write("mine.py", "def f(oracle, query): return int(open('a.txt').read())")
    write("other.py", "def f(oracle, query): return True")
    simulate(mine("mine.py:f", "other.py:f"), "out")
    edit("a.txt")
    assert simulate(mine("mine.py:f", "other.py:f"), "out").simulated == 200


def test_running_the_first_trials_again_catches_what_no_hook_sees(write, monkeypatch):
    write(
        "mine.py",
        "import os\ndef f(o, query): return not o.budget or 'no'.upper() not in os.environ",
    )
    simulate(mine(budgets=[0, 1]), "out")
    monkeypatch.setenv("NO", "")
    after = simulate(mine(budgets=[0, 1]), "out")
    assert (errors(after), after.simulated) == ([0, 200], 400)
    assert "mine.py:f" in after.rows.notices[0]
    assert simulate(mine(budgets=[0, 1]), "out").simulated == 0


def test_an_environment_variable_that_the_code_names_counts(write, monkeypatch):
    write("mine.py", RARELY.format(top="", read="not os.getenv('NO')"))
    assert errors(simulate(mine(), "out")) == [0]
    monkeypatch.setenv("NO", "1")
    assert errors(simulate(mine(), "out"))[0] > 0


def test_a_log_that_only_one_setting_writes_has_no_other_simulated_again(write):
    write("log.txt", "")
    write("mine.py", "def f(o, q, log): return not log or bool(open('log.txt', 'a').write('.'))")
    given = mine({"name": "mine.py:f", "log": [False, True]})
    assert [simulate(given, "out").simulated for _ in range(3)] == [400, 0, 0]


def test_an_open_log_beside_its_name_is_no_input(notebook):
    cell = "N = 'log.txt'\nLOG = open(N, 'a', 1)\ndef f(o, q): return not print(N, file=LOG)"
    f = notebook(cell)["f"]
    assert [simulate(mine(f), "out").simulated for _ in range(3)] == [200, 0, 0]


def test_a_named_file_is_the_same_from_another_working_folder(write, monkeypatch):
    write("p/a.txt", "1")
    write("p/mine.py", RARELY.format(top="", read="Path(__file__).with_name('a.txt').read_text()"))
    table = 'adversary = { name = "or-exact", n = 10 }\nstrategies = "mine.py:f"\nbudgets = 0'
    path = Path(write("p/c.toml", f"[[experiment]]\n{table}")).absolute()
    monkeypatch.chdir("p")
    simulate(path, "out")
    monkeypatch.chdir("..")
    assert simulate(path, "p/out").simulated == 0


def test_a_copied_project_goes_by_its_own_files(write, monkeypatch):
    write("one/a.txt", "1")
    read = "int(Path('a.txt').absolute().read_text())"
    write("one/mine.py", RARELY.format(top="", read=read))
    monkeypatch.chdir("one")
    simulate(mine(), "out")
    shutil.copytree(".", "../two")
    monkeypatch.chdir("../two")
    assert simulate(mine(), "out").simulated == 0
    edit("a.txt")
    assert errors(simulate(mine(), "out")) != [0]


def test_a_file_that_changes_during_the_sweep_gets_a_warning(write):
    write("a.txt", "1")
    write(
        "mine.py",
        "def f(o, query): return bool(open('a.txt').read() and open('a.txt', 'a').write('1'))",
    )
    assert "a.txt" in simulate(mine(budgets=[0, 1]), "out").rows.warnings[0]
    assert simulate(mine(budgets=[0, 1]), "out").simulated == 400


@pytest.fixture
def notebook(write, monkeypatch):
    """Runs cells in one namespace, from a folder that can be imported from."""
    monkeypatch.syspath_prepend(Path.cwd())
    namespace = {"__name__": "__main__"}
    yield lambda cell: exec(cell, namespace) or namespace
    for name in [name for name in sys.modules if name.startswith("mylib")]:
        del sys.modules[name]


@pytest.mark.slow
@pytest.mark.parametrize(
    "use",
    [
        "mylib.rules.answer()",
        "getattr(mylib.rules, 'ans' + 'wer')()",
        "__import__('mylib').rules.A",
    ],
)
def test_in_a_notebook_an_edit_is_warned_of_until_it_is_reloaded(write, notebook, use):
    write("mylib/__init__.py", "")
    write("mylib/rules.py", "A = 1\ndef answer(): return A")
    f = notebook(f"import mylib.rules\ndef f(o, query): return o.hash(0) > 0.02 or {use}")["f"]
    assert errors(simulate(mine(f), "out")) == [0]
    assert simulate(mine(f), "out").simulated == 0
    edit("mylib/rules.py")
    assert "rules.py" in simulate(mine(f), "out").rows.warnings[0]
    importlib.reload(sys.modules["mylib.rules"])
    after = simulate(mine(f), "out")
    assert (errors(after) != [0], after.rows.warnings) == (True, [])


@pytest.mark.parametrize(
    ("cell", "edited"),
    [
        ("def answer():\n import mylib\n return mylib.A", "mylib.py"),
        (
            "import functools\n@functools.cache\ndef answer(): return int(open('a.txt').read())",
            "a.txt",
        ),
    ],
)
def test_in_a_notebook_what_trials_loaded_is_loaded_again(write, notebook, cell, edited):
    write("mylib.py", "A = 1")
    write("a.txt", "1")
    f = notebook(f"{cell}\ndef f(o, query): return o.hash(0) > 0.02 or answer()")["f"]
    simulate(mine(f), "out")
    assert simulate(mine(f), "out").simulated == 0
    edit(edited)
    after = simulate(mine(f), "out")
    assert (errors(after) != [0], after.rows.warnings) == (True, [])


def test_a_cache_that_hides_an_edit_is_warned_of_until_the_file_is_read(write, notebook):
    write("a.txt", "1")
    cell = "KEPT = {}\ndef answer(): return KEPT.get(0) or KEPT.setdefault(0, open('a.txt').read())"
    names = notebook(f"{cell}\ndef f(o, query): return o.hash(0) > 0.02 or int(answer())")
    simulate(mine(names["f"]), "out")
    edit("a.txt")
    for _ in range(2):
        assert "a.txt" in simulate(mine(names["f"]), "out").rows.warnings[0]
    names["KEPT"].clear()
    after = simulate(mine(names["f"]), "out")
    assert (errors(after) != [0], after.rows.warnings) == (True, [])


@pytest.mark.slow
def test_what_a_script_sets_in_its_modules_reaches_the_workers(write, notebook):
    write("mylib.py", "YES = False\nclass Also: yes = False\ndef yes(): return YES and Also.yes")
    write("mine.py", "import mylib\ndef f(oracle, query): return mylib.yes()")
    names = notebook(
        "import mylib\nmylib.YES = mylib.Also.yes = True\ndef f(o, query): return mylib.yes()\n"
        "def g(o, query):\n from mylib import YES\n return YES"
    )
    assert errors(simulate(mine(names["f"], names["g"]), jobs=2)) == [0, 0]
    assert "mylib.YES" in simulate(mine()).rows.warnings[0]


def test_a_module_that_the_script_imports_anew_after_a_sweep_keeps_its_values(write, notebook):
    write("mylib.py", "YES = False")
    f = notebook("def f(o, query):\n from mylib import YES\n return YES")["f"]
    assert errors(simulate(mine(f))) == [200]
    notebook("import sys\ndel sys.modules['mylib']\nimport mylib\nmylib.YES = True")
    assert errors(simulate(mine(f))) == [0]


@pytest.mark.parametrize("log", ["LOG", "log"])
def test_a_path_counts_as_read_unless_it_is_written_to(write, log):
    write("calls.txt", "")
    write("for-c-code.txt", "1")
    write(
        "mine.py",
        f"""
        from pathlib import Path
        LOG = Path(__file__).with_name("calls.txt")
        def f(oracle, query, *, data: Path, log: Path = None):
            with {log}.open("a") as file:
                return bool(file.write("."))
        """,
    )
    strategy = {"name": "mine.py:f", "data": "for-c-code.txt", "log": "calls.txt"}
    assert [simulate(mine(strategy), "out").simulated for _ in range(3)] == [200, 0, 0]
    edit("for-c-code.txt")
    assert "for-c-code.txt" in simulate(mine(strategy), "out").rows.notices[0]


def test_in_a_notebook_logs_change_nothing(notebook):
    f = notebook(
        "import csv, logging\nCALLS, LOG = [], open('log', 'a')\nROWS = csv.writer(LOG)\n"
        "def f(o, query): return not (CALLS.append(1), ROWS.writerow('a'), logging.debug(''))[0]"
    )["f"]
    assert [simulate(mine(f), "out").simulated for _ in range(3)] == [200, 0, 0]


@pytest.mark.slow
def test_the_number_of_passes_is_part_of_a_rows_key(write):
    given = {
        "adversary": {"name": "pisinger", "n": 60},
        "strategies": "sample-greedy",
        "trials": 20,
    }
    simulate(config(**given, passes=2), "out")
    assert simulate(config(**given, passes=5), "out").csv == simulate(config(**given, passes=5)).csv


def test_a_file_that_differs_when_the_stored_trials_are_run_again_discards_them(write):
    """So it goes on a worker with a disk of its own. The first 16 answers stay the same."""
    write("a.txt", "1")
    write(
        "mine.py",
        """
        import os, pathlib
        def f(oracle, query):
            if os.path.exists("next"):
                os.replace("next", "a.txt")
            answer = int(pathlib.Path("a.txt").read_text())
            return oracle.hash(0) > 0.02 or bool(answer)
        """,
    )
    assert errors(simulate(mine(), "out")) == [0]
    write("next", "0")
    after = simulate(mine(), "out")
    assert (after.simulated, errors(after)) == (200, errors(simulate(mine())))
    assert errors(after) != [0]


SELECT = "execute('select count(*) = 0 from t').fetchone()[0]"
URI = "Path('my data/a').absolute().as_uri() + '?mode=ro'"
MEMORY = "db = sqlite3.connect(':memory:')"


@pytest.mark.parametrize(
    ("top", "connection", "jobs"),
    [
        ("", "sqlite3.connect('my data/a')", 1),
        ("", "sqlite3.connect('my data/a')", 2),
        (f"db = sqlite3.connect({URI}, uri=True)", "db", 1),
        (f"{MEMORY}; db.execute('attach ? as a', [os.path.join('my data', 'a')])", "db", 1),
        ("", """sqlite3.connect('').execute("ATTACH DATABASE 'my data/a' AS a")""", 1),
    ],
)
@pytest.mark.slow
def test_a_commit_to_a_database_counts_and_a_checkpoint_does_not(write, top, connection, jobs):
    write("mine.py", RARELY.format(top=top, read=f"{connection}.{SELECT}"))
    os.mkdir("my data")
    with closing(sqlite3.connect("my data/a", isolation_level=None)) as db:
        db.executescript("pragma journal_mode = wal; create table t(v)")
        assert errors(simulate(mine(), "out", jobs=jobs)) == [0]
        db.execute("pragma wal_checkpoint(truncate)").fetchall()
        assert simulate(mine(), "out").simulated == 0
        db.execute("insert into t values (1)")
        after = simulate(mine(), "out")
        assert (errors(after) != [0], after.rows.warnings) == (True, [])
        assert os.path.join("my data", "a") in os.path.normpath(after.rows.notices[0])
    assert simulate(mine(), "out").simulated == 0


CACHING_STRATEGY = """
import functools, os
class Table:
    @functools.cached_property
    def answer(self):
        return int(open('a' + os.extsep + 'txt').read())
class Strategy:
    def __init__(self):
        self.table = Table()
    def __call__(self, oracle, query):
        return oracle.hash(0) > 0.02 or bool(self.table.answer)
"""


@pytest.fixture
def caching(write, notebook):
    write("a.txt", "1")
    return notebook(CACHING_STRATEGY)["Strategy"]


@pytest.mark.slow
def test_a_cached_property_that_has_been_computed_is_no_change(caching):
    strategy = caching()
    simulate(mine(strategy), "out", jobs=2)  # this computes it in the workers alone
    assert strategy.table.answer == 1
    for same in (strategy, caching()):
        again = simulate(mine(same), "out")
        assert (again.simulated, again.rows.notices, again.rows.warnings) == (0, [], [])


def test_a_cached_property_that_is_given_another_value_is_a_change(caching):
    strategy = caching()
    assert errors(simulate(mine(strategy), "out")) == [0]
    strategy.table.answer = 0
    assert errors(simulate(mine(strategy), "out")) != [0]


def test_a_cached_property_computed_before_the_sweep_cannot_hide_an_edit(caching):
    strategy = caching()
    assert strategy.table.answer == 1
    assert errors(simulate(mine(strategy), "out")) == [0]
    assert simulate(mine(strategy), "out").simulated == 0
    edit("a.txt")
    assert errors(simulate(mine(caching()), "out")) != [0]


def test_the_versions_that_a_release_stored_still_load(write):
    sample = Path(__file__).parents[1] / "stored/format-2/tallies.sql"
    with closing(sqlite3.connect("tallies.sqlite")) as db:
        db.executescript(sample.read_text("utf-8"))
        documents = db.execute("select name, content from documents where name like 'versions/%'")
        documents = documents.fetchall()
    assert documents
    with Store(Path()) as store:
        for name, content in documents:
            [stored] = json.loads(content)
            nothing = SimpleNamespace(code=[])
            pairing = SimpleNamespace(
                identity=name.removeprefix("versions/"),
                key=stored["keys"][0],
                adversary=nothing,
                strategy=nothing,
            )
            found = Freshness(store, Path.cwd()).find(pairing)
            # The file that some of them read is not here.
            assert (found and found.name) == (None if stored["inputs"] else stored["name"])
