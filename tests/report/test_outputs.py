"""The files of a run, and what `lcasim.run` returns."""

import csv
import json
import re
import shlex
from html.parser import HTMLParser
from pathlib import Path

import pandas
import pytest
from matplotlib.figure import Figure
from running import config, simulate

import lcasim
from lcasim.evaluate import evaluator_of
from lcasim.record.schema import ClaimRecord
from lcasim.report.escaping import file_stem, latex_text
from lcasim.report.page import PageImage, as_page
from lcasim.report.panels import FigureContent, charts_of_experiments
from lcasim.report.terminal import summary

HOSTILE = "=../<script>$x^$[bold]100% é\x1b[31m"
CONTRACT = """experiment adversary adversary_params strategy strategy_params access n budget trials
errors error_rate ci_low ci_high ci_method floor over_budget cost_mean cost_max passes infeasible
inconsistent disagreement opt_low opt_high undecided ratio_mean ratio_min"""


def read_csv(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def script_data(html):
    return json.loads(re.search('id="data">(.*?)</script>', html)[1])


@pytest.mark.slow
def test_users_text_stays_text_everywhere(cli):
    def strategy(oracle, query, *, tag=""):
        return True

    strategy.__name__ = f"_{HOSTILE}"
    strategies = [{"name": strategy, "tag": HOSTILE}]
    given = config(name=HOSTILE, title=HOSTILE, strategies=strategies, budgets=[10, 20])
    results = lcasim.run(given | {"title": HOSTILE}, "a/out", progress=False)
    shown = HOSTILE.replace("\x1b", r"\x1b")

    assert {path.parent for path in Path().rglob("*") if path.is_file()} == {Path("a/out")}
    assert results[0]["experiment"] == HOSTILE
    assert read_csv("a/out/results.csv")[0]["experiment"] == "'" + shown
    report = Path("a/out/report.html").read_text("utf-8")
    assert script_data(report)["experiments"][0]["title"] == shown
    for html, scripts in ((report, 2), (results._repr_html_(), 0)):
        page = Page(html)
        assert page.tags.count("script") == scripts  # its data and its code
        assert shown in page.text
        assert all(link.startswith(("data:", "#")) for link in page.links)
    [drawing] = Path("a/out").glob("*.svg")
    assert drawing.read_text("utf-8").count("$x^$") >= 2  # the title and the legend
    latex = Path("a/out/results.tex").read_text("utf-8")
    assert r"\textless{}script\textgreater{}\$x\textasciicircum{}\${[}bold{]}100\% é" in latex
    terminal = cli("report", "a/out").out
    assert shown in terminal
    assert "\x1b" not in terminal


@pytest.mark.parametrize(
    ("name", "stem"),
    [("../a b", "a-b"), ("Café", "Cafe"), ("..", "experiment"), ("NUL", "NUL-figure")],
)
def test_file_names(name, stem):
    assert file_stem(name) == stem


def test_no_latex_command_survives():
    assert latex_text(r"\input{x}&") == r"\textbackslash{}input\{x\}\&"


def test_latex_gets_commands_for_the_symbols_that_it_cannot_read():
    assert latex_text("ε ≤ 1") == r"\ensuremath{\varepsilon} \ensuremath{\le} 1"


def page_with_images(record):
    [charts] = charts_of_experiments(record)
    content = FigureContent.of("title", charts.by_kind["error"], charts.styles)
    return as_page(record, Path("out"), [PageImage(0, content, b"<svg/>")])


def page_of(rows, folder="out"):
    return as_page(rows._record, Path(folder))


@pytest.mark.parametrize("folder", ["out", "-o", "it's $(here)"])
def test_each_point_of_the_page_names_its_row(folder):
    given = config(budgets=[10**18 - 1, 0], adversary={"name": "random-pair", "n": [11, 101]})
    given["experiment"] += config(name="again", budgets=[3, 4])["experiment"]
    rows = simulate(given).rows
    data = script_data(page_of(rows, folder))
    *command, path, flag = shlex.split(data["replay"])
    assert (command, Path(path), flag) == (["lcasim", "replay"], Path(folder), "--row")
    assert not path.startswith("-")
    marks = {
        mark[-1]: (int(mark[0]), *mark[1:4])
        for experiment in data["experiments"]
        for setting in experiment["settings"]
        for mark in setting["charts"][0]["curves"][0]["marks"]
    }
    assert marks == {
        number: (row["budget"], row["error_rate"], row["ci_low"], row["ci_high"])
        for number, row in enumerate(rows, 1)
    }


def test_the_page_offers_no_replay_that_would_be_refused():
    rows = simulate(config(strategies=[lambda oracle, query: True])).rows
    assert script_data(page_of(rows))["replay"] is None


def test_the_page_says_first_what_is_amiss():
    rows = simulate(config(budgets=[10, 20])).rows
    record = rows._record
    assert "alarm" not in page_of(rows).partition("<body>")[2].partition("<script")[0]
    record.complete, record.warnings = False, ["It keeps state."]
    record.experiments[0].settings[0].points[0].faults = ["It keeps state."]
    record.experiments[0].settings[0].note = "Errors are per vertex."
    record.claims = [
        ClaimRecord(name="A", statement="", evidence=[], basis="", verdict=v, expected="holds")
        for v in ("holds", "fails")
    ]
    before, _, after = page_with_images(record).partition("<figure>")
    for text in ("interrupted", "cannot be trusted", "1 of 2 verdicts are as expected"):
        assert text in before
    assert "Errors are per vertex." in after.partition("</figure>")[0]
    crosses = rows.plot(Figure().add_subplot()).get_lines()[-1]
    assert crosses.get_label() == "cannot be trusted"
    assert crosses.get_xydata().tolist() == [[10, rows[0]["error_rate"]]]


def test_the_columns_are_those_promised():
    def overruns_when_light(oracle, query):
        oracle.probe_many([0] * (11 if oracle.item.weight < 0.5 else 4))
        return True

    [row] = rows = simulate(config(strategies=[overruns_when_light])).rows
    assert list(row)[:27] == CONTRACT.split()
    assert (row["errors"], row["cost_max"], row["floor"]) == (
        200,
        4,
        pytest.approx(0.3218, abs=2e-3),
    )
    assert row["cost_mean"] == 4 * (400 - row["over_budget"]) / 400
    assert 70 < row["over_budget"] < 130
    assert {row[column] for column in CONTRACT.split()[18:]} == {None}
    assert pandas.DataFrame(rows).shape == (1, len(row))
    assert "*1.0000" in str(rows)


def test_the_columns_of_a_whole_solution():
    script = [[0], [0], [0], [1], [0, 1], [0, 1], [0], None]

    @lcasim.planner
    def scripted(oracle):
        trial = int(oracle._seed._key[-2:-1])
        if (chosen := script[2 * trial + oracle._run]) is None:
            oracle.probe(0)
        return lambda items: [index in chosen for index in items.index]

    adversary = lcasim.WholeKnapsack(lcasim.Knapsack([4, 2, 1, 1], [1, 1, 1, 1], 1))
    [row] = simulate(config(adversary=adversary, strategies=[scripted], budgets=0, trials=4)).rows
    assert (
        row
        | {
            "errors": 3,
            "over_budget": 1,
            "passes": 2,
            "infeasible": 1 / 4,
            "inconsistent": 1 / 4,
            "disagreement": (2 / 4) / 3,
            "opt_low": 4,
            "opt_high": 4,
            "undecided": 0,
            "ratio_mean": 4.5 / 8,
            "ratio_min": 0,
        }
        == row
    )


def test_the_findings_name_the_least_budget_and_the_distance_from_the_floor():
    rows = simulate(
        config(strategies=["pair-window", "coin"], budgets=[50, 0, 40], trials=1000)
    ).rows
    [finding] = evaluator_of(rows._record.experiments[0]).findings()
    (_, window), (_, coin) = finding.lines
    gap = rows[2]["error_rate"] - rows[2]["floor"]
    assert re.search(r"\b23\b", finding.opening)
    assert re.search(r"\b40\b", window)
    assert f"{gap:.3f}" in window
    assert not re.search(r"budget 40\b", coin.partition(".")[0])


def test_a_narrow_terminal_loses_no_figure():
    def biased(oracle, query, *, chance):
        return oracle.hash(query) < chance

    rows = simulate(config(strategies={"name": biased, "chance": [k / 12 for k in range(12)]})).rows
    text = summary(rows._record, 60)
    assert max(map(len, text.splitlines())) <= 60
    assert re.findall(r" ([01]\.\d{4})\b", text) == [f"{row['error_rate']:.4f}" for row in rows]


def test_plot_draws_the_rows_on_the_users_axes():
    rows = simulate(config(budgets=[30, 0, 3], budget_axis="log")).rows
    ax = Figure().add_subplot()
    assert rows.plot(ax) is ax
    floor, level, curve = ax.get_lines()
    assert curve.get_xydata().tolist() == sorted([r["budget"], r["error_rate"]] for r in rows)
    assert floor.get_ydata()[-1] == rows[0]["floor"]
    assert level.get_ydata()[0] == 0.2
    assert ax.get_xscale() == "symlog"
    assert "correlated" in ax.get_legend().get_title().get_text()
    with pytest.raises(lcasim.InputError, match="Did you mean 'error'"):
        rows.plot(ax, kind="errors")


@pytest.mark.parametrize("budgets", [[0], [0, 10**18]])
def test_the_budget_axis_has_few_ticks_and_no_negative_one(budgets):
    rows = simulate(config(budgets=budgets, budget_axis="log")).rows
    ticks = rows.plot(Figure().add_subplot()).get_xticks()
    assert (min(ticks), max(ticks)) == (0, budgets[-1])
    assert len(ticks) <= 8


def test_the_chart_of_costs_is_the_tail_of_their_distribution():
    def spends(oracle, query):
        return bool(oracle.probe_many([0] * (query % 4)))

    adversary = lcasim.WholeKnapsack(lcasim.Knapsack([1] * 8, [1] * 8, 8))
    rows = simulate(config(adversary=adversary, strategies=[spends], trials=2)).rows
    [curve] = rows.plot(Figure().add_subplot(), kind="costs").get_lines()
    assert curve.get_xydata().tolist() == [[0, 1], [1, 0.75], [2, 0.5], [3, 0.25]]
