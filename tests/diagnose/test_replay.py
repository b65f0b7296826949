import io
import re
import shlex
from pathlib import Path

import pytest
from running import config, simulate

import lcasim


def test_it_shows_the_first_trial_that_erred(cli):
    simulate(config(budgets=[100, 10]), "out")
    shown = cli("replay", "out").out
    assert shown.startswith("Row 2 of results.csv")
    for part in ("weight 0.75", "scan(", "[cost 10]", "together they overfill", "as an error"):
        assert part in shown


@pytest.mark.slow
def test_the_replayed_trials_are_those_that_were_counted(cli):
    [row] = simulate(config(strategies="pair-random", trials=12), "out").rows
    erred = ["as an error" in cli("replay", "out", "--trial", t).out for t in range(12)]
    assert 0 < sum(erred) == row["errors"] < 12
    assert f"Trial {erred.index(True)} " in cli("replay", "out").out
    assert (
        cli("replay", "out", "--trial", 12).status == cli("replay", "out", "--row", 2).status == 2
    )


def test_long_runs_are_summarised_and_an_edit_is_pointed_out(cli, write):
    write("mine.py", "def f(o, query): return [o.probe(i % 9) for i in range(o.budget)] == []")
    simulate(config(strategies="mine.py:f", budgets=5000, trials=1), "out")
    write("mine.py", Path("mine.py").read_text() + "\n")
    shown = cli("replay", "out").out
    assert "4,984 more calls (in all: 5,000 probe)" in shown
    assert "has changed since the run" in shown
    assert len(shown.splitlines()) < 60


@pytest.mark.parametrize(
    ("adversary", "strategy", "expected"),
    [
        ({"name": "pisinger", "n": 3000}, "sample-greedy", "passes differ"),
        (
            {"name": "random-graph", "generator": "cycle_graph", "n": 50, "problem": "matching"},
            "greedy-matching",
            "neighbor(",
        ),
    ],
)
def test_whole_solutions(cli, adversary, strategy, expected):
    simulate(config(adversary=adversary, strategies=strategy, trials=2), "out")
    shown = cli("replay", "out").out
    assert expected in shown
    assert "pass 2" in shown


@pytest.mark.parametrize(("fault", "named"), [("1 / 0", "ZeroDivisionError"), ("None", "got None")])
def test_a_strategy_that_raises_stops_the_run_and_can_be_replayed(cli, write, fault, named):
    write("mine.py", f"def f(oracle, query):\n    return True if query else {fault}\n")
    with pytest.raises(lcasim.TrialError) as failure:
        simulate(config(strategies=["coin", "mine.py:f"], trials=1000), "my results")
    message = str(failure.value)
    assert named in message
    assert "mine.py:f against random-pair (n=101), budget 10" in message
    replayed = cli(*shlex.split(re.search(r"lcasim (replay .*)", message)[1]))
    assert replayed.status == 1
    assert "The run for query 0" in replayed.out
    assert f"Trial {failure.value.trial} raised" in replayed.err


def test_pdb_stops_inside_the_strategy(cli, write, monkeypatch):
    write("mine.py", "def f(oracle, query, *, secret=0):\n    return True\n")
    simulate(config(strategies={"name": "mine.py:f", "secret": 41}), "out")
    monkeypatch.setattr("sys.stdin", io.StringIO("p secret + oracle.budget\nc\nq\n"))
    result = cli("replay", "out", "--pdb")
    assert "mine.py(2)f()" in result.out
    assert "(Pdb) 51" in result.out
    assert result.status == 130


def runs_shown(text):
    """Each as its query and its pass."""
    return re.findall(r"run for query (.+), in pass (\d+)", text)


def run_on_path(write, body, problem="mis", **keys):
    """A path of 30 vertices, on which the even ones are a maximal independent set."""
    write("mine.py", f"def f(oracle, query):\n    return {body}\n")
    write("path.txt", "".join(f"{v} {v + 1}\n" for v in range(29)))
    adversary = {"name": "graph-file", "path": "path.txt", "problem": problem}
    simulate(config(adversary=adversary, strategies="mine.py:f", trials=1, **keys), "out")


def test_it_shows_the_runs_that_the_judge_names(cli, write):
    run_on_path(write, "print('thinking') or query % 2 == 0 and query < 27 or query in (28, 29)")
    shown = cli("replay", "out").out
    assert sorted(runs_shown(shown)) == [("28", "1"), ("29", "1")]
    assert shown.partition("The hidden instance")[2].count("thinking") == 2
    assert runs_shown(cli("replay", "out", "--query", 7).out) == [("7", "1"), ("7", "2")]
    assert cli("replay", "out", "--query", 30).status == 2


def test_it_shows_the_first_runs_of_a_right_solution_in_the_problems_words(cli, write):
    run_on_path(write, "query % 2 == 0", problem="two-coloring")
    shown = cli("replay", "out").out
    assert [query for query, _ in runs_shown(shown)] == ["0", "1", "2", "3"]
    assert "colour 1" in shown
    assert not re.search(r"\b(yes|True)\b", shown)


def test_it_shows_the_run_that_went_over_its_budget(cli, write):
    run_on_path(write, "query % 2 == 0 or query == 21 and oracle.degree(query) < 0", budgets=0)
    assert runs_shown(cli("replay", "out").out) == [("21", "1"), ("21", "2")]


def test_it_shows_the_run_that_raised_with_its_calls(cli, write):
    with pytest.raises(lcasim.TrialError):
        run_on_path(write, "query != 21 or oracle.degree(query) / 0")
    result = cli("replay", "out")
    assert runs_shown(result.out) == [("21", "1")]
    assert "degree(21)" in result.out
    assert (result.status, "ZeroDivisionError" in result.err) == (1, True)


def test_a_run_that_is_made_again_draws_the_samples_that_it_drew_in_the_trial(cli, write):
    strategy = """
    import lcasim

    @lcasim.strategy(access={"sample"})
    def f(oracle, query):
        return query > 9 and oracle.sample(1).index[0] % 2 == 0
    """
    write("mine.py", strategy)
    adversary = {"name": "pisinger", "n": 30, "alpha": 0}
    simulate(config(adversary=adversary, strategies="mine.py:f", trials=1), "out")
    shown = cli("replay", "out").out
    (query, first_pass), (same_query, second_pass) = runs_shown(shown)[-2:]
    assert (query, first_pass, second_pass) == (same_query, "1", "2")
    assert sorted(re.findall(r"answered: (\w+)", shown)[-2:]) == ["no", "yes"]
    assert "lcasim check" not in shown


def test_the_query_may_be_an_edge(cli, write):
    run_on_path(write, "query[0] % 2 == 0", problem="edge-matching")
    for written in ("3,4", "(4, 3)"):
        shown = cli("replay", "out", "--query", written).out
        assert runs_shown(shown) == [("(3, 4)", "1"), ("(3, 4)", "2")]
    for written in ("3,5", "3", "three"):
        assert cli("replay", "out", "--query", written).status == 2


def test_it_honours_the_switches(cli, write):
    with pytest.raises(lcasim.TrialError):
        run_on_path(write, "oracle.degree(0) > 0", far_probes=False)
    result = cli("replay", "out")
    assert runs_shown(result.out) == [("1", "1")]
    assert "AccessDenied" in result.err
