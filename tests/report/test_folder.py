"""Which files a run writes, in what order, and when it leaves them alone."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path

import pytest
from running import config

import lcasim
from lcasim.report import figures, folder
from lcasim.report.panels import FigureContent
from lcasim.sweep.pool import ProcessPool
from lcasim.sweep.store import Store

OUT = Path("out")
TOML = """
    [[experiment]]
    name = "first"
    adversary = { name = "random-pair", n = 11 }
    strategies = ["coin"]
    budgets = [0, 1]
    trials = 50

    [[experiment]]
    name = "second"
    adversary = { name = "random-pair", n = 11 }
    strategies = ["coin"]
    budgets = [0, 2]
    trials = 50
"""


@pytest.fixture
def drawn(write, monkeypatch):
    """The titles of the figures drawn so far. Each image holds its title and its errors."""
    titles = []

    def render(content):
        titles.append(content.title)
        return dict.fromkeys(figures.FORMATS, stand_in(content).encode())

    monkeypatch.setattr(figures, "render", render)
    write("two.toml", TOML)
    return titles


def stand_in(content):
    errors = [mark.y for mark in content.panels[0].chart.curves[0].marks]
    return f"IMAGE-{content.title}-{'-'.join(map(str, errors))}"


def run(source="two.toml", **options):
    return lcasim.run(source, OUT, progress=False, **options)


def images():
    return {path.name for path in OUT.iterdir() if path.suffix[1:] in figures.FORMATS}


def page():
    return (OUT / "report.html").read_text("utf-8")


def change_the_second_experiment():
    path = Path("two.toml")
    path.write_text(path.read_text().replace("[0, 2]", "[0, 2, 3]"))


def test_the_page_shows_the_images_of_the_files(drawn):
    run()
    assert drawn == ["first", "second"]
    for name in ("first.svg", "second.svg"):
        assert page().count((OUT / name).read_text()) == 1


def test_a_stored_run_and_its_report_write_nothing(drawn, cli):
    def identities():
        return {path.name: path.stat().st_ino for path in OUT.glob("[!.]*")}

    run()
    before = identities()
    run()
    run(figures=False)
    assert not cli("report", OUT).status
    assert drawn == ["first", "second"]
    assert identities() == before


@pytest.mark.parametrize(
    "change",
    [
        change_the_second_experiment,
        lambda: (OUT / "second.pdf").unlink(),
        lambda: (OUT / "second.png").write_bytes(b"damaged"),
    ],
)
def test_only_the_figure_that_changed_is_drawn_again(drawn, change):
    run()
    change()
    run()
    assert drawn[2:] == ["second"]
    assert (OUT / "second.png").read_bytes() == (OUT / "second.pdf").read_bytes()
    assert (OUT / "second.png").read_text() in page()


@pytest.mark.parametrize("name", ["report.html", "results.csv", "results.tex"])
def test_an_altered_page_or_table_is_written_again(drawn, name):
    run()
    right = (OUT / name).read_bytes()
    (OUT / name).write_text("damaged")
    run()
    assert (OUT / name).read_bytes() == right
    assert len(drawn) == 2


def test_new_drawing_code_or_a_new_matplotlib_draws_everything_again(drawn, write, monkeypatch):
    for name in folder._DRAWING_CODE:
        write(f"code/{name}", (folder._PACKAGE / name).read_text("utf-8"))
    run()
    monkeypatch.setattr(folder, "_PACKAGE", Path("code"))
    run()
    assert len(drawn) == 2
    write("code/report/drawing.py", "# changed")
    run()
    assert len(drawn) == 4
    installed = folder.metadata.version
    monkeypatch.setattr(
        folder.metadata, "version", lambda name: "99" if name == "matplotlib" else installed(name)
    )
    run()
    assert len(drawn) == 6


def test_no_figures_keeps_only_the_images_that_are_current(drawn, write):
    write("out/mine.svg", "mine")
    run()
    outdated = (OUT / "second.svg").read_text()
    change_the_second_experiment()
    run(figures=False)
    assert len(drawn) == 2
    assert images() == {"first.png", "first.pdf", "first.svg", "mine.svg"}
    assert outdated not in page()
    assert (OUT / "first.svg").read_text() in page()
    run()
    assert drawn[2:] == ["second"]
    assert (OUT / "second.svg").read_text() in page()


def test_an_image_that_the_user_changed_is_kept_and_named(drawn):
    run()
    (OUT / "second.svg").write_text("ANNOTATED")
    change_the_second_experiment()
    with pytest.warns(UserWarning, match="second.svg"):
        run(figures=False)
    assert (OUT / "second.svg").read_text() == "ANNOTATED"
    assert "ANNOTATED" not in page()
    assert not (OUT / "second.png").exists()


def test_a_folder_holds_the_last_run_and_keeps_the_users_files(drawn, write):
    write("out/mine.svg", "")
    both = config(name="a b", budgets=[0, 10])
    search = config(name="A/B", adversary={"name": "random-pair", "n": [11, 21]}, target_error=0.3)
    both["experiment"] += search["experiment"]
    run(both)
    assert {path.name for path in OUT.glob("*.svg")} == {"a-b.svg", "A-B-2.svg", "mine.svg"}
    assert (OUT / "thresholds.csv").exists()
    results = run(config(budgets=[0, 10]))
    assert {path.name for path in OUT.glob("*.svg")} == {"pair.svg", "mine.svg"}
    assert not (OUT / "thresholds.csv").exists()
    assert lcasim.load(OUT) == results


def test_the_files_of_an_older_release_are_known_by_their_names(drawn, write):
    run()
    with Store(OUT) as store:
        store.save_document("files", json.dumps(sorted(images())))
    write("out/mine.svg", "")
    run(figures=False)
    assert images() == {"mine.svg"}


def test_an_older_store_says_which_version_made_it(drawn, cli):
    with closing(sqlite3.connect("tallies.sqlite")) as db:
        db.executescript((Path(__file__).parents[1] / "stored/format-1/tallies.sql").read_text())
    assert not cli("report", ".", "--no-figures").status
    assert drawn == []
    assert lcasim.load(".").versions["lcasim"] == "0.1.0"
    about = Path("report.html").read_text("utf-8").partition('id="warnings"')[2]
    assert "lcasim 0.1.0" in about.partition("<details")[0]


@pytest.mark.slow
@pytest.mark.parametrize("swallowed", [False, True])
def test_ctrl_c_while_drawing_loses_no_result(drawn, cli, monkeypatch, swallowed):
    old_csv = run() and (OUT / "results.csv").read_text()
    old_images = [(OUT / name).read_text() for name in ("first.svg", "second.svg")]
    draw = figures.render

    def interrupted_in_the_second(content):
        if content.title == "second":
            with suppress(KeyboardInterrupt if swallowed else ()):
                signal.raise_signal(signal.SIGINT)
        return draw(content)

    monkeypatch.setattr(figures, "render", interrupted_in_the_second)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        ended = cli("run", "two.toml", "--out", OUT, "--trials", 51, "--jobs", 1)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert ended.status == 130
    assert "nterrupted" in ended.err
    assert "second" in ended.out
    assert (OUT / "results.csv").read_text() != old_csv
    assert [row["trials"] for row in lcasim.load(OUT)] == [51] * 4
    assert images() == {"first.png", "first.pdf", "first.svg"}
    assert (OUT / "first.svg").read_text() in page()
    assert not any(image in page() for image in old_images)


@pytest.mark.slow
def test_the_numbers_come_before_any_drawing_library_and_a_stored_run_imports_none(write):
    write("one.toml", TOML.rpartition("[[experiment]]")[0])
    script = """
import os, sys
from lcasim.cli import main
def on_import(event, arguments):
    if event == "import" and arguments[0] in ("matplotlib", "jinja2", "bokeh", "loky"):
        are_saved = all(os.path.exists(f"out/results.{end}") for end in ("csv", "tex"))
        print("import", arguments[0], are_saved, flush=True)
sys.addaudithook(on_import)
main()
"""
    command = [sys.executable, "-c", script, "run", "one.toml", "--out", "out"]
    first, stored = (
        subprocess.run(command, capture_output=True, text=True, check=True).stdout for _ in range(2)
    )
    before, found, after = first.partition("import matplotlib True")
    assert found
    assert stored.strip() in before
    assert "import jinja2" in after
    assert "import" not in stored


def where_it_is_drawn(content):
    if content.title == "fatal" and os.getpid() != content.styles["driver"]:
        os._exit(1)
    return {"svg": os.getpid()}


@pytest.mark.slow
def test_idle_workers_draw_many_figures_and_none_is_started(monkeypatch):
    def drawn_by(titles):
        wanted = {title: FigureContent(title, [], {"driver": os.getpid()}) for title in titles}
        done = {title: images["svg"] for title, images in figures.render_all(wanted, pool)}
        assert set(done) == set(titles)
        return done

    # A function of no module is sent to the workers by value.
    render = type(where_it_is_drawn)(where_it_is_drawn.__code__, {"os": os})
    monkeypatch.setattr(figures, "render", render)
    with closing(ProcessPool()) as pool:
        assert set(drawn_by("abcd").values()) == {os.getpid()}
        workers = {future.result() for future in [pool.submit(os.getpid) for _ in range(2)]}
        assert set(drawn_by("ab").values()) == {os.getpid()}
        assert set(drawn_by("abcd").values()) == workers
        assert drawn_by([*"abc", "fatal"])["fatal"] == os.getpid()
