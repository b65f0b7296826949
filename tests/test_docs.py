"""The code in the docs runs, and their links lead somewhere.

The blocks of a page run in order, in one empty folder. One whose first line is `# name.py` or
`# name.toml` is saved under that name. Other Python is executed, and so is each `lcasim` command
of a `console` block, which must print the lines shown below it.
"""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def blocks_of(page):
    found = BLOCK.findall(page.read_text("utf-8"))
    return [(kind, text) for kind, text in found if kind in ("python", "toml", "console")]


def anchors_of(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks_of(p)], ids=lambda page: page.name)
def test_the_code_runs(page, cli, write, monkeypatch):
    monkeypatch.setattr("lcasim.report.figures.render", lambda *_: {"svg": b""})  # for speed
    namespace = {"__name__": "__main__"}
    for kind, text in blocks_of(page):
        if named := re.match(r"# (\S+\.(?:py|toml))\n", text):
            write(named[1], text)
        elif kind == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif kind == "console":
            for command, *shown in (part.splitlines() for part in text.split("$ lcasim ")[1:]):
                result = cli(*shlex.split(command, comments=True))
                stated = re.search(r"# exits with (\d)", command)
                assert result.status == (int(stated[1]) if stated else 0), result.out + result.err
                for line in shown:
                    assert " ".join(line.split()) in " ".join(result.out.split())
    for name in [name for name in namespace if name.startswith("test_")]:
        namespace[name]()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8")))
    for path, anchor in links:
        target = page.parent / (path or page.name)
        assert target.exists()
        assert not anchor or anchor in anchors_of(target), path


def test_the_pages_that_code_and_configs_cite_exist():
    sources = [
        p for kind in ("lcasim/**/*.py", "adversaries/*.py", "configs/*") for p in ROOT.glob(kind)
    ]
    cited = {name for p in sources for name in re.findall(r"docs/\S+\.md", p.read_text("utf-8"))}
    assert cited
    assert [name for name in cited if not (ROOT / name).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
