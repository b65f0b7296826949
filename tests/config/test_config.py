"""What a config may say, and the message for what it may not."""

import codecs
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from running import config, simulate

import lcasim
from lcasim.config.budgets import list_budgets
from lcasim.config.schema import bundled_configs, read_config
from lcasim.evaluate.evaluation import Evaluation

GOOD = """\
title = "Café"
trials = 20

[[experiment]]
name = "first"
adversary = { name = "or-exact", n = 10 }
strategies = ["or-scan"]
budgets = [1]

[[experiment]]
name = "second"  # not n, and not budgets
adversary = { name = "or-approx", n = 11, alpha = 0.5 }
strategies = [
    "or-minimax",
    { name = "lca-kp", epsilon = 0.2 },
]
budgets = [0, "50%"]
"""


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("trials", "trails", 2, "Did you mean 'trials'?"),
        ("trials = 20", "trials = 0", 2, "greater than or equal to 1"),
        ("trials = 20", "trials = true", 2, "valid integer"),
        ("budgets = [0", "budget = [0", 17, "Did you mean 'budgets'?"),
        ("budgets = [0", "seed = 1\nbudgets = [0", 17, "belongs at the top"),
        ("budgets = [0", "target_error = 0.1\nbudgets = [0", 18, "takes no budgets"),
        ("budgets = [0", "passes = 3\nbudgets = [0", 17, "whole solutions"),
        ('"or-approx"', '"or-aprox"', 12, "Did you mean 'or-approx'?"),
        ('"or-minimax"', '"or-minmax"', 14, "Did you mean 'or-minimax'?"),
        ('"or-minimax"', '"or-exact"', 14, "registered adversary"),
        ('"or-minimax"', '"mine.py:f"', 14, "there is no file"),
        ('"or-minimax"', '"no_such_module:f"', 14, "no module named"),
        ('"or-minimax"', '"math:sqr"', 14, "Did you mean 'sqrt'?"),
        ("epsilon", "epsilom", 15, "Did you mean 'epsilon'?"),
        ("epsilon = 0.2", "epsilon = 0", 15, "epsilon is 0"),
        ("epsilon = 0.2", 'ties = "print"', 15, "Did you mean 'printed'?"),
        ("n = 11", "n = 1", 12, "at least 2"),
        ("n = 11", "n = 11.5", 12, "valid integer"),
        ("n = 11", "n = []", 12, "empty grid"),
        ("n = 11, ", "", 12, "needs the parameter 'n'"),
        ("alpha = 0.5", "alpha = nan", 12, "finite"),
        ("alpha = 0.5", "alpha = 0.5, last_profit = 0.5", 12, "below alpha"),
        ('"50%"', "-5", 17, "cannot be negative"),
        ('"50%"', "0.5", 17, 'write "25%"'),
        ('"50%"', '"n/2"', 17, "whole number or a percentage"),
        ('"50%"', "1e19", 17, "above the limit"),
        ('"50%"', '{ from = 0, to = 9, scale = "log" }', 17, "cannot start at 0"),
        ('"50%"', "{ to = 9, step = 3 }", 17, "Did you mean 'steps'?"),
        ('"50%"', "{ to = 9, steps = 1e12 }", 10, "more rows than the limit"),
        ('"50%"', "[" * 500 + "]" * 500, 17, "nested deeper"),
        ("trials", "a." * 100_000 + "b", 2, "nested deeper"),
        ('"second"', '"first"', 11, "also named"),
        ('"second"', "“second”", 11, "straight quotes"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input_is_refused_with_its_line_before_anything_is_written(
    cli, write, old, new, line, cause
):
    result = cli("run", write("c.toml", GOOD.replace(old, new)), "--out", "out")
    assert result.status == 2
    assert f"line {line}" in result.err
    assert cause in result.err
    assert len(result.err.splitlines()) == 1
    assert not Path("out").exists()


def test_a_config_past_the_size_limit_is_refused(write):
    with pytest.raises(lcasim.InputError, match="the limit is 1,000,000"):
        lcasim.run(write("c.toml", GOOD + "#" * 10**6))


@pytest.mark.parametrize(
    "saved",
    [
        codecs.BOM_UTF8 + GOOD.encode(),
        GOOD.encode("utf-16"),
        GOOD.encode("cp1252"),
        GOOD.replace("\n", "\r\n").rstrip().encode(),
    ],
    ids=["mark", "utf-16", "code page", "crlf"],
)
def test_a_config_reads_the_same_however_it_was_saved(write, saved):
    Path("saved.toml").write_bytes(saved)
    assert read_config("saved.toml").written == read_config(write("c.toml", GOOD)).written


@pytest.mark.parametrize(
    ("written", "n", "budgets"),
    [
        ([0, 1e2, "25%", "0.5%"], 1001, [0, 100, 250, 5]),
        (["29%", "57%"], 100, [29, 57]),  # floats would give 28 and 56
        (["20%"], 10**18 - 1, [2 * 10**17 - 1]),
        ([{"from": 0, "to": "60%", "steps": 4}], 101, [0, 20, 40, 60]),
        ([0, {"to": 1e15, "steps": 6, "scale": "log"}], 9, [0, *(1000**k for k in range(6))]),
        ([{"to": 2, "steps": 9}, 1], 9, [0, 1, 2]),
    ],
)
def test_budgets(written, n, budgets):
    assert list_budgets(written, n) == budgets


def test_grids_expand_in_the_order_written_with_paths_from_the_config(write):
    write("a/beside.py", "ANSWER = True")
    write(
        "a/mine.py",
        """
        def f(oracle, query, *, size=1, shape=None):
            from beside import ANSWER
            assert type(size) is int and shape == [1, 2]
            return ANSWER
        """,
    )
    source = """
        [[experiment]]
        adversary = { name = "or-exact", n = [1e1, 5] }
        strategies = [{ name = "mine.py:f", size = [2.0, 1], shape = { value = [1, 2] } }]
        budgets = [3, 0]
        trials = 5
    """
    rows = simulate(write("a/c.toml", source)).rows
    assert [(row["n"], row["strategy_params"], row["budget"]) for row in rows] == [
        (n, f'{{"shape": [1, 2], "size": {size}}}', budget)
        for n in (10, 5)
        for size in (2, 1)
        for budget in (3, 0)
    ]


def test_a_package_beside_the_config_is_found_and_the_callers_imports_are_left_alone(
    write, monkeypatch
):
    write("my_lcas/__init__.py", "")
    write("my_lcas/answers.py", "ANSWER = False")
    write("my_lcas/no.py", "from .answers import ANSWER\ndef f(oracle, query): return ANSWER")
    assert lcasim.run(config(strategies="my_lcas.no:f"), progress=False)[0]["error_rate"] == 1
    write("my_lcas/answers.py", "ANSWER = 'edited'")
    monkeypatch.syspath_prepend(Path.cwd())
    assert import_module("my_lcas.answers").ANSWER == "edited"


def test_a_dict_may_hold_numpy_values():
    given = config(adversary={"name": "random-pair", "n": np.array([101.0])}, budgets=np.arange(2))
    assert simulate(given).csv == simulate(config(budgets=[0, 1])).csv


def test_options_replace_the_seed_and_all_trials():
    first, second = (lcasim.run(config(), seed=s, trials=300, progress=False)[0] for s in (1, 2))
    assert first["trials"] == 300
    assert first["errors"] == simulate(config(trials=300)).rows[0]["errors"] != second["errors"]


def test_writing_out_a_default_changes_no_trial():
    spelt_out = config(adversary={"name": "random-pair", "n": 101, "profits": "zero"})
    assert simulate(spelt_out).rows[0]["errors"] == simulate(config()).rows[0]["errors"]


def test_a_syntax_error_names_its_file_and_line(write):
    write("mine.py", "import other\n")
    write("other.py", "x = 1\ndef f(:\n")
    with pytest.raises(lcasim.InputError, match=r"other\.py, line 2: SyntaxError"):
        simulate(config(strategies=["mine.py:f"]))


def test_a_pairing_that_cannot_run_is_skipped_with_its_reason():
    rows = simulate(config(strategies=["lca-kp", "greedy-mis", "coin"])).rows
    assert [row["strategy"] for row in rows] == ["coin"]
    assert "nothing to sample" in rows.notices[0]
    assert "not knapsack" in rows.notices[1]
    with pytest.raises(lcasim.InputError, match="no pairing"):
        simulate(config(strategies=["lca-kp"]))


def test_a_row_too_large_to_simulate_is_skipped_and_the_rest_goes_on():
    def read(oracle, query):
        return bool(oracle.probe_many(range(oracle.budget)))

    huge = {"name": "or-exact", "n": 10**12}
    rows = simulate(config(adversary=huge, strategies=[read], budgets=["50%", 3])).rows
    assert [row["budget"] for row in rows] == [3]
    assert "the limit is" in rows.notices[0]


@pytest.mark.parametrize("name", bundled_configs())
def test_every_bundled_config_is_valid(name):
    settings = read_config(name)
    assert settings.title
    assert Evaluation(settings).trials_simulated == 0


@pytest.mark.slow
def test_a_flag_is_never_text(write, cli):
    write("mine.py", "def f(oracle, query, *, broken=False): return None if broken else True")
    check = ("check", "mine.py:f", "--adversary", "or-exact", "--trials", "2")
    assert cli(*check, "broken=False").status == 0
    refused = cli(*check, "broken=no")
    assert refused.status == 2
    assert "broken is the text 'no', but should be true or false" in refused.err


def test_full_tables_replace_keys_only_when_asked():
    experiment = {"adversary": {"name": "or-exact", "n": 9}, "strategies": ["coin"], "budgets": [0]}
    experiment["full"] = {"budgets": [0, 1]}
    config = {"trials": 3, "full": {"trials": 5}, "experiment": [experiment]}
    for full, trials in ((False, [3]), (True, [5, 5])):
        assert [row["trials"] for row in lcasim.run(config, full=full, progress=False)] == trials
