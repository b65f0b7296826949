"""An experiment with no budgets measures cost, and a grid gives its x-axis."""

import re
import tomllib
from math import e, exp

import networkx
import pytest
from running import simulate

import lcasim
from lcasim.evaluate import charts_by_kind, evaluator_of
from lcasim.report.terminal import summary


class Hundred(lcasim.Adversary):
    """The query is uniform below 100, and yes is right."""

    def __init__(self, n: int = 100, d: int = 3, name_tag: str = "", instance_seed: int = 0):
        self.n = n

    def case(self, query):
        instance = lcasim.SparseKnapsack(self.n, 1, (1, 1), {})
        return lcasim.Case(instance, [query], lambda _, answers: answers[query])

    def draw(self, rng):
        return self.case(int(rng.integers(100)))

    def cases(self):
        return ((0.01, self.case(query)) for query in range(100))


def spends(oracle, query, *, times=1, d=0):
    oracle.charge("probe", times * (query + 1))
    return True


def spends_n(oracle, query):
    oracle.charge("probe", min(oracle.n, oracle.budget))
    return True


def run(adversary=Hundred, strategies=spends, **keys):
    experiment = {"adversary": adversary, "strategies": strategies, "trials": 100} | keys
    return simulate({"seed": 1, "experiment": [experiment]}).rows


def grid(**params):
    return {"name": Hundred, **params}


def shown(rows):
    return evaluator_of(rows._record.experiments[0])


def charts(rows):
    return charts_by_kind(rows._record.experiments[0])


def xy(curve):
    return [(mark.x, mark.y) for mark in curve.marks]


def every_text(rows):
    return str(rows), summary(rows._record, 100, verbose=False), rows.to_latex()


# The columns


def test_exact_costs_have_their_mean_and_percentiles():
    small, large = run(strategies={"name": spends, "times": [1, 1000]}, exact=True)
    assert (small["budget"], small["cost_low"], small["cost_high"]) == (10**6, 50.5, 50.5)
    assert [small[f"cost_p{percent}"] for percent in (50, 90, 99)] == [50, 90, 99]
    for percent in (50, 90, 99):
        assert 1000 * percent * 63 / 64 < large[f"cost_p{percent}"] <= 1000 * percent


@pytest.mark.slow
def test_every_kind_of_row_has_the_columns_and_few_trials_have_no_interval():
    for keys in ({}, {"budgets": 200}, {"target_error": 0.2}, {"budgets": 200, "precision": 0.01}):
        row = max(run(**keys), key=lambda row: (row["errors"] == 0, row["trials"]))
        assert row["cost_p50"] < row["cost_p99"]
        assert row["trials"] < 100 or row["cost_low"] < 50.5 < row["cost_high"]
    [row] = run(trials=99)
    assert (row["cost_low"], row["cost_high"]) == (None, None)


def test_a_tally_without_the_sums_has_none_of_the_columns():
    rows = run(grid(n=[100, 200, 400]))
    for *_, point in rows._record.rows():
        point.tally.cost_sums = None
    row = lcasim.Results(rows._record)[0]
    assert {row[name] for name in ("cost_low", "cost_high", "cost_p50", "cost_p99")} == {None}
    assert "fits" not in shown(rows).findings()[0].headline


def tree_size(d):
    return 1 + d * (e ** (d - 1) - d) / (d - 1) ** 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("adversary", "strategy", "exact_mean"),
    [
        ({"name": "random-regular", "d": 2}, "query-tree-mis", 3 * tree_size(2)),
        ({"name": "random-regular", "d": 3}, "query-tree-mis", 4 * tree_size(3)),
        ({"name": "random-regular", "d": 4}, "query-tree-mis", 5 * tree_size(4)),
        ({"name": "random-regular", "d": 4}, {"name": "greedy-mis", "memo": False}, 5 * 3),
    ],
)
def test_the_known_mean_costs(adversary, strategy, exact_mean):
    [row] = run(adversary | {"n": 10**12}, strategy, trials=1000)
    assert row["errors"] == 0
    assert row["cost_low"] <= exact_mean <= row["cost_high"] <= 1.2 * exact_mean


@pytest.mark.slow
def test_the_known_density_lies_in_the_interval_of_the_value():
    [row] = run({"name": "random-regular", "n": 10**12, "d": 2}, "query-tree-mis", trials=2000)
    assert row["value_low"] <= (1 - exp(-2)) / 2 <= row["value_high"] <= row["value_low"] + 0.05


def test_the_query_tree_gives_the_set_of_greedy_mis():
    graph = networkx.gnm_random_graph(30, 70, seed=1)
    adversary = lcasim.WholeGraph(lcasim.Graph.from_edges(30, *zip(*graph.edges, strict=True)))
    tree, greedy = run(adversary, ["query-tree-mis", "greedy-mis"], trials=10, passes=1)
    assert (tree["errors"], tree["value_mean"]) == (0, greedy["value_mean"])
    assert greedy["cost_mean"] < tree["cost_mean"] < tree["cost_worst_mean"] <= 30 + 2 * 70


# Lower bounds


def test_a_row_that_reaches_max_budget_is_marked_and_supports_no_claim():
    rows = run(grid(n=[100, 200, 400, 800, 1600]), spends_n, max_budget=800)
    assert [bool(row["warnings"]) for row in rows] == [False, False, False, True, True]
    assert len(rows.notices) == 2
    [table] = shown(rows).tables()
    assert [line[2] for line in table.rows] == ["100", "200", "400", "≥ 800", "≥ 800"]
    [chart] = charts(rows)["cost"]
    assert [mark.is_open for mark in chart.curves[0].marks] == [False, False, False, True, True]
    headline = shown(rows).findings()[0].headline
    assert "n = 100 to 400" in headline and "800 and 1,600" in headline


def test_a_strategy_that_spends_all_it_gets_is_not_called_constant():
    rows = run({"name": "random-pair", "n": [10**7, 10**8, 10**9]}, "pair-window")
    assert all("lower bounds" in row["warnings"] for row in rows)
    assert not any("constant" in text for text in every_text(rows))


def test_a_budget_that_is_reached_is_no_warning_where_budgets_are_given():
    rows = run(grid(n=[100, 200, 400]), spends_n, budgets=50)
    assert [row["warnings"] for row in rows] == [None] * 3
    assert "constant" not in str(rows)


# What is shown


def test_one_figure_has_the_mean_the_percentile_and_the_worst_query():
    rows = run(strategies={"name": spends, "times": [100, 1, 10]}, exact=True)
    [chart] = next(iter(charts(rows).values()))
    assert (chart.x.label, chart.x.scale, chart.y.scale) == ("times", "log", "log")
    mean, percentile, worst = chart.curves
    assert xy(mean) == [(1, 50.5), (10, 505), (100, 5050)]
    assert xy(percentile)[0] == (1, 99)
    assert xy(worst) == [(1, 100), (10, 1000), (100, 10_000)]
    assert [curve.line for curve in chart.curves] == ["solid", "dashed", "dotted"]
    assert "exponent 1)" in shown(rows).findings()[0].headline
    for text in every_text(rows):
        assert "5,050" in text
        assert "error" not in text


def test_errors_are_shown_when_there_are_any():
    rows = run(grid(d=[1, 2]), lambda oracle, query: query >= 25, exact=True)
    assert all("0.2500" in text and "0.333" not in text for text in every_text(rows))
    assert xy(charts(rows)["error"][0].curves[0]) == [(1, 0.25), (2, 0.25)]


def test_a_curve_that_fits_no_law_gets_its_slopes_and_two_points_get_no_law():
    def bent(oracle, query):
        oracle.charge("probe", {100: 10, 1000: 10, 10_000: 1000}[oracle.n])
        return True

    headline = shown(run(grid(n=[100, 1000, 10_000]), bent)).findings()[0].headline
    assert "0 from n = 100 to 1,000" in headline
    assert re.search(r" 2(\.00)? from n = 1,000 to 10,000", headline)
    headline = shown(run(grid(n=[1000, 10_000]), bent)).findings()[0].headline
    assert "n = 1,000 to 10,000" in headline and "power" not in headline


@pytest.mark.parametrize(
    ("keys", "axis", "panels", "xs"),
    [
        ({"adversary": grid(n=[100, 200], d=[1, 2, 3])}, "d", 2, [1, 2, 3]),
        ({"adversary": grid(n=[100, 200], d=[1, 2])}, "n", 2, [100, 200]),
        ({"adversary": grid(n=[100, 200], d=[1, 2, 3]), "against": "n"}, "n", 3, [100, 200]),
        ({"adversary": [grid(d=5), grid(d=4), grid()]}, "d", 1, [3, 4, 5]),
        ({"adversary": grid(d=[1, 2], instance_seed=[1, 2, 3])}, "d", 3, [1, 2]),
        ({"independence": [2, 3]}, "independence", 1, [2, 3]),
        ({"strategies": [spends, {"name": spends, "times": 2}]}, "times", 1, [1, 2]),
        ({"strategies": ["coin", {"name": spends, "times": [1, 2]}]}, "times", 1, [1, 2]),
        (
            {
                "adversary": grid(d=[1, 2, 3]),
                "strategies": {"name": spends, "d": [7, 8]},
                "against": "strategy.d",
            },
            "d",
            3,
            [7, 8],
        ),
        ({"adversary": grid(d=[1, 2]), "budgets": 10}, "d", 1, [1, 2]),
        ({"adversary": grid(n=[100, 200]), "budgets": "10%"}, "n", 1, [100, 200]),
        ({"adversary": grid(d=[1, 2]), "budgets": [5, 6, 7], "against": "d"}, "d", 3, [1, 2]),
        ({"adversary": grid(d=[1, 2]), "budgets": [5, 6, 7]}, "budget per run", 2, [5, 6, 7]),
    ],
)
def test_the_x_axis(keys, axis, panels, xs):
    rows = run(**keys, trials=3)
    main = next(iter(charts(rows).values()))
    assert [chart.x.label for chart in main] == [axis] * panels
    assert [chart.title for chart in main] == [one.heading for one in shown(rows).findings()]
    for curve in main[0].curves:
        assert [mark.x for mark in curve.marks] == xs
    assert all(every_text(rows))


class Weighted(lcasim.GraphProblem):
    """Every vertex must be taken, where half of them would be the optimum."""

    minimize = True

    def __init__(self, alpha: float = 1.0):
        self.alpha = alpha

    def check(self, graph, v, answer):
        return answer[v]

    def value(self, graph, v, answer):
        return self.alpha * answer[v]

    def optimum(self, graph):
        return graph.n / 2


@pytest.mark.parametrize("keys", [{}, {"against": "problem.alpha"}, {"budgets": [0, 1]}])
def test_a_minimisation_shows_its_expected_ratio(keys):
    problem = {"name": Weighted, "alpha": [1.0, 1.5]}
    adversary = {"name": "random-graph", "generator": "path_graph", "n": 4, "problem": problem}
    rows = run(adversary, "always-yes", trials=3, **keys)
    assert all("expected ratio" in text and "3.000" in text for text in every_text(rows))
    chart = charts(rows)["expected_ratio"][0]
    assert xy(chart.curves[0]) == ([(0, 2), (1, 2)] if "budgets" in keys else [(1, 2), (1.5, 3)])


@pytest.mark.parametrize("keys", [{}, {"budgets": [0, 1]}])
def test_seed_bits_and_metrics_are_shown(keys):
    def hashes(oracle, query):
        oracle.metric("answer", 42)
        return oracle.hash(query) < 1

    rows = run(strategies=hashes, independence=[2, 3], trials=3, **keys)
    assert all("seed bits" in text and "381" in text for text in every_text(rows))
    assert {mark.y for mark in charts(rows)["metric_answer_mean"][0].curves[0].marks} == {42}


@pytest.mark.parametrize(("budgets", "is_shown"), [([50, 1000], True), ([10, 20], False)])
def test_costs_at_given_budgets_are_shown_unless_they_just_follow_the_budget(budgets, is_shown):
    rows = run(strategies=spends_n, budgets=budgets)
    assert ["mean cost" in text for text in every_text(rows)] == [is_shown] * 3


@pytest.mark.parametrize("keys", [{}, {"budgets": 5}, {"target_error": 0.2}])
def test_single_dots_make_no_figure(keys):
    rows = run(strategies="always-yes", **keys)
    assert charts(rows) == {}
    assert all("always-yes" in text for text in every_text(rows))


# The config


@pytest.mark.parametrize(
    ("last_line", "named"),
    [
        ('against = "degree"', "'d'"),
        ('against = "n"', "'d'"),
        ('against = "problem"', "'d'"),
        ("against = 3", "against"),
        ("precision = 0.1", "precision"),
        ('baseline = "greedy-mis"', "baseline"),
        ("error_level = 0.1", "error_level"),
    ],
)
def test_a_key_that_cannot_be_honoured_is_refused_with_its_line(write, last_line, named):
    text = f"""
        [[experiment]]
        adversary = {{ name = "random-regular", n = 10, d = [2, 3], problem = ["mis", "matching"] }}
        strategies = ["greedy-mis"]
        {last_line}
    """
    with pytest.raises(lcasim.InputError, match=f"line 4.*{named}"):
        simulate(write("cost.toml", text))


def test_several_budgets_that_change_along_the_axis_are_refused():
    with pytest.raises(lcasim.InputError, match="percentages"):
        run(grid(n=[100, 200]), budgets=["1%", "10%"], against="n")


def test_a_dict_is_recorded_as_toml_unless_toml_cannot_say_it():
    given = {"adversary": {"name": "random-pair", "n": 11}, "strategies": ["coin"], "trials": 2}
    assert tomllib.loads(run(**given)._record.config_text) == {"seed": 1, "experiment": [given]}
    record = run(**given, max_budget=None)._record
    assert record.config_text == record.config_json
    record = run(trials=2)._record
    assert record.config_json is None
    with pytest.raises(tomllib.TOMLDecodeError):
        tomllib.loads(record.config_text)


def test_the_percentiles_of_a_large_constant_cost_are_that_cost():
    def constant(oracle, v):
        return all(oracle.degree(v) for _ in range(243))

    experiment = {"adversary": {"name": "cycle", "n": 1000}, "strategies": [constant], "trials": 3}
    [row] = simulate({"experiment": [experiment]}).rows
    assert row["cost_p50"] == row["cost_p99"] == 243


def test_the_interval_allows_for_a_costly_run_that_only_a_neighbour_made():
    def reads_its_neighbours(oracle, v):
        return not oracle.neighbors(v)

    leaves = 5000
    star = lcasim.WholeGraph(networkx.star_graph(leaves), "mis", spot_check=True)
    experiment = {"adversary": star, "strategies": [reads_its_neighbours], "trials": 100}
    [row] = simulate({"experiment": [experiment]}).rows
    true_mean = (2 * leaves + (1 + leaves)) / (leaves + 1)
    assert row["cost_mean"] == 2  # no trial drew the centre
    assert row["cost_low"] <= true_mean <= row["cost_high"]
