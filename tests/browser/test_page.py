"""report.html in Chromium. Run these with `make test-browser`."""

import csv
import os
import shlex
import shutil
import sqlite3
from contextlib import chdir, closing
from pathlib import Path

import pytest
from running import config

import lcasim
from lcasim.plugins.sources import put_back

playwright = pytest.importorskip("playwright.sync_api")
if not (CHROMIUM := shutil.which("chromium") or shutil.which("chromium-browser")):
    pytest.skip("there is no Chromium on PATH", allow_module_level=True)
expect = playwright.expect

FOLDER = "it's out"
TEXT = '=</script><img src=x>$$x^2$$ \\(y\\) "é"'
CONFIG = f"""
title = '{TEXT}'
trials = 100

[[experiment]]
name = "grid"
adversary = {{ name = "random-pair", n = [101, 1001], profits = ["zero", "weight"] }}
strategies = ["pair-window", "always-yes"]
budgets = [0, 10, 40, 999_999_999_999_999_999]
budget_axis = "log"
baseline = "always-yes"

[[experiment]]
name = '../{TEXT}'
adversary = {{ name = "random-pair", n = 11 }}
strategies = [{{ name = "=mine.py:counts", tag = '{TEXT}' }}, "=mine.py:remembers"]
budgets = [0, 2]
exact = true

[[experiment]]
name = "search"
adversary = {{ name = "random-pair", n = [100, 1000] }}
strategies = ["pair-window", "always-yes"]
target_error = 0.2

[[experiment]]
name = "whole"
adversary = {{ name = "random-graph", generator = "cycle_graph", n = 30, problem = "mis" }}
strategies = ["greedy-mis"]
budgets = [2, 100]
trials = 10
"""
STRATEGIES = """
seen = []

def counts(oracle, query, *, tag=""):
    oracle.metric("lead", oracle.budget - 1)
    return True

def remembers(oracle, query):
    seen.append(query)
    return len(seen) % 3 == 0
"""
# Where a value lies on the screen. On a logarithmic axis, 0 lies at the tick that says so.
PLACE = """(holder, values) => {
  const view = Bokeh.index.roots.find((root) => root.frame && holder.contains(root.el));
  const box = view.el.getBoundingClientRect();
  return [["x", box.left], ["y", box.top]].map(([name, start], at) => {
    const { ticker, formatter } = view.model[`${name}axes`][0];
    const zero = ticker.ticks?.find((tick) => formatter.doFormat([tick])[0] === "0") ?? 0;
    return start + view.frame[`${name}_scale`].compute(values[at] || zero);
  });
}"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("page")
    (home / "=mine.py").write_text(STRATEGIES)
    (home / "config.toml").write_text(CONFIG, "utf-8")
    with chdir(home), put_back(), pytest.warns(Warning):
        lcasim.run("config.toml", FOLDER, jobs=1, progress=False)
    return home


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture(params=["laptop", "phone"])
def visit(request, browser):
    """Open a folder's page. It may log no error, ask for nothing, and never scroll sideways.

    Screenshots are saved if LCASIM_SCREENSHOTS names a folder.
    """
    is_phone, problems, pages = request.param == "phone", [], []

    def visit(folder, scripts=True):
        page = browser.new_page(
            viewport={"width": 375 if is_phone else 1280, "height": 720},
            has_touch=is_phone,
            is_mobile=is_phone,
            java_script_enabled=scripts,
            offline=True,
        )
        address = Path(folder, "report.html").resolve().as_uri()
        page.on("console", lambda m: m.type in ("error", "warning") and problems.append(m.text))
        page.on("pageerror", problems.append)
        page.on("request", lambda r: r.resource_type == "document" or problems.append(r.url))
        page.goto(address)
        settle(page)
        pages.append(page)
        return page

    visit.is_phone = is_phone
    yield visit
    for page in pages:
        assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
        if folder := os.environ.get("LCASIM_SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"{request.node.name}.png"))
        page.close()
    assert [problem for problem in problems if not str(problem).startswith("data:")] == []


def settle(page):
    expect(page.locator("[aria-busy=true]")).to_have_count(0, timeout=30_000)


def section(page, place):
    return page.locator(".experiment").nth(place)


def spot(part, x, y):
    settle(part.page)
    part.locator(".plot").scroll_into_view_if_needed()
    return part.locator(".plot").evaluate(PLACE, [float(x), float(y)])


def pick(part, x, y):
    part.page.wait_for_timeout(400)  # two quick taps would be a double tap
    has_touch = part.page.viewport_size["width"] < 500
    (part.page.touchscreen.tap if has_touch else part.page.mouse.click)(*spot(part, x, y))
    return part.locator(".picked")


def find(home, **cells):
    rows = enumerate(lcasim.load(home / FOLDER), 1)
    return next((number, row) for number, row in rows if cells.items() <= row.items())


def download(part, name):
    with part.page.expect_download() as waiting:
        part.get_by_role("button", name=name).click()
    return waiting.value


@pytest.mark.parametrize("scripts", [True, False])
def test_it_opens_on_a_figure_and_a_warning(home, visit, scripts):
    page = visit(home / FOLDER, scripts)
    figure = page.locator("figure:visible").first
    before = page.locator("body").inner_text().partition(figure.inner_text())[0]
    assert all(fact in before for fact in ("0.2", "pair-window", "budget 40"))
    assert "Some rows cannot be trusted" in before
    assert len(before.split()) <= 120
    assert figure.bounding_box()["y"] < 400
    expect(page.locator("h1")).to_have_text(TEXT)
    expect(page.locator("table:visible, pre:visible")).to_have_count(0)
    assert page.locator("img").evaluate_all("all => all.every((image) => image.naturalWidth)")
    assert (page.locator("img:visible").count() > 4) == (not scripts)
    expect(page.locator(".plot:visible")).to_have_count(4 * scripts)


def test_a_point_tells_its_numbers_and_a_command_that_replays_it(home, visit, cli, monkeypatch):
    part = section(visit(home / FOLDER), 0)
    part.get_by_label("n", exact=True).select_option("1,001")
    part.get_by_label("profits").select_option("weight")
    expect(part.locator(".setting")).to_have_text("random-pair (n=1001, profits=weight)")
    expect(part.locator(".headline")).to_contain_text("budget 999,999,999,999,999,999")
    number, row = find(home, adversary_params='{"n": 1001, "profits": "weight"}', budget=40)
    told = pick(part, 40, row["error_rate"])
    for text in (
        f"{row['error_rate']:.4f}, 95% interval {row['ci_low']:.4f} to {row['ci_high']:.4f}",
        f"{row['errors']} of 100 trials erred",
        "against always-yes",
    ):
        expect(told).to_contain_text(text)
        if not visit.is_phone:
            expect(part.page.locator(".bk-tooltip-content")).to_contain_text(text)
    words = shlex.split(told.locator("> div", has_text="per run: 40").locator("code").inner_text())
    assert words == ["lcasim", "replay", FOLDER, "--row", str(number)]
    monkeypatch.chdir(home)
    assert "pair-window against random-pair (n=1001, profits=weight)" in cli(*words[1:]).out


def test_logarithmic_axes_keep_their_zeros(home, visit):
    part = section(visit(home / FOLDER), 0)
    part.get_by_label("log y").check()
    told = pick(part, 10**18, 0)
    expect(told).to_contain_text("budget per run: 999,999,999,999,999,999")
    expect(told.locator("code")).to_have_count(0)  # no trial erred
    expect(pick(part, 0, find(home, budget=0)[1]["error_rate"])).to_contain_text("per run: 0")
    left, middle, right = (spot(part, x, 0.5)[0] for x in (1, 10**9, 10**18))
    assert middle == pytest.approx((left + right) / 2, abs=1)
    assert spot(part, 1, 0)[1] > spot(part, 1, 0.01)[1] + 20
    part.get_by_label("log x").uncheck()
    assert spot(part, 10**9, 0.5)[0] == pytest.approx(spot(part, 0, 0.5)[0], abs=1)


def test_the_legend_hides_a_curve_in_every_setting(home, visit):
    part = section(visit(home / FOLDER), 0)
    shown = """(holder) => Bokeh.index.roots.find((root) => root.frame && holder.contains(root.el))
        .model.renderers.filter((one) => one.visible && one.glyph.type === "VArea").length"""
    assert part.locator(".plot").evaluate(shown) == 3
    part.locator(".bk-item", has_text="always-yes").click()
    part.get_by_label("profits").select_option("weight")
    told = pick(
        part, 0, find(home, adversary_params='{"n": 101, "profits": "weight"}')[1]["error_rate"]
    )
    expect(told.locator("strong")).to_have_text(["pair-window"])
    assert part.locator(".plot").evaluate(shown) == 2
    part.locator(".bk-item", has_text="always-yes").click()
    assert part.locator(".plot").evaluate(shown) == 3


def test_users_text_stays_text_and_faults_show(home, visit):
    part = section(visit(home / FOLDER), 1)
    legend = f"=mine.py:counts (tag={TEXT}) [exact]"
    expect(part.locator(".bk-label")).to_contain_text([legend, "cannot be trusted"])
    _, row = find(home, strategy="=mine.py:remembers", budget=2)
    expect(pick(part, 2, row["error_rate"])).to_contain_text("Cannot be trusted")
    told = pick(part, 0, 0.5)
    expect(told).to_contain_text(legend)
    expect(told).to_contain_text("exactly 1/2")
    expect(part.page.locator("img[src=x]")).to_have_count(0)
    data = download(part, "CSV")
    assert data.suggested_filename.startswith("script-img-src-x-x-2-y-e-random-pair")
    assert "'" + legend in [line[0] for line in csv.reader(data.path().read_text().splitlines())]
    part.get_by_label("show").select_option("mean lead")
    expect(pick(part, 0, -1)).to_contain_text("mean lead: -1")
    expect(part.get_by_label("log y")).to_be_disabled()


def test_the_downloads_hold_the_figure_and_its_rows(home, visit):
    from matplotlib.image import imread

    part = section(visit(home / FOLDER), 0)
    rows = list(csv.DictReader((home / FOLDER / "results.csv").read_text("utf-8").splitlines()))
    lines = csv.DictReader(download(part, "CSV").path().read_text().splitlines())
    lines = [line for line in lines if line["curve"] != "floor"]
    assert len(lines) == 8
    for line in lines:
        row = rows[int(line["row"]) - 1]
        assert (line["curve"], line["budget per run"]) == (row["strategy"], row["budget"])
        for mine, theirs in {
            "error rate": "error_rate",
            "low": "ci_low",
            "high": "ci_high",
        }.items():
            assert float(line[mine]) == float(row[theirs])
    with download(part, "PNG").path().open("rb") as file:
        pixels = (imread(file)[..., :3] * 255).round()
    assert (abs(pixels - [0x00, 0x72, 0xB2]).max(axis=2) < 30).sum() > 100  # the first curve


def test_searches_and_whole_solutions(home, visit):
    page = visit(home / FOLDER)
    found, missed = lcasim.load(home / FOLDER).thresholds[:2]
    ends = f"{found['budget']} ({found['budget_low']} to {found['budget_high']})"
    expect(pick(section(page, 2), 100, found["budget"])).to_contain_text(ends)
    expect(pick(section(page, 2), 100, missed["budget_low"])).to_contain_text("not found")
    section(page, 3).get_by_label("show").select_option("share of runs that cost this or more")
    expect(section(page, 3).locator(".bk-label")).to_have_text(["greedy-mis at budget 100"])


def test_a_store_of_the_first_format(visit, cli):
    with closing(sqlite3.connect("tallies.sqlite")) as db:
        db.executescript((Path(__file__).parents[1] / "stored/format-1/tallies.sql").read_text())
    assert not cli("report", ".").status
    page = visit(".")
    expect(page.locator(".experiment")).to_have_count(3)
    expect(page.locator(".plot:visible")).to_have_count(1)  # the other two have one row each


def test_a_narrower_window_redraws_the_figure(visit, write):
    lcasim.run(config(budgets=[10, 20]), "out", progress=False)
    page = visit("out")
    page.set_viewport_size({"width": 320, "height": 720})
    expect(page.locator(".bk-Figure")).to_have_css("width", "288px")


def test_the_demos_page_is_under_two_megabytes(cli):
    assert not cli("run", "paper", "--trials", 20, "--out", "out").status
    assert Path("out/report.html").stat().st_size < 2_000_000
