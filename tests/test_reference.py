"""Each public name has its parameters and a working example, and the reference page agrees."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import lcasim

REFERENCE = (Path(__file__).parents[1] / "docs/reference.md").read_text("utf-8")
ENTRIES = " ".join(re.findall(r"^\| (.*?) \|", REFERENCE, re.MULTILINE))  # the first column
PUBLIC = {name: getattr(lcasim, name) for name in lcasim.__all__}
PUBLIC |= {f"replicable.{n}": getattr(lcasim.replicable, n) for n in lcasim.replicable.__all__}
CALLABLE = [name for name, thing in PUBLIC.items() if callable(thing)]


def parameters(thing):
    is_exception = isinstance(thing, type) and issubclass(thing, Exception)
    if is_exception and "__init__" not in vars(thing):  # it takes only its message
        return []
    return list(inspect.signature(thing).parameters)


def is_called_by_users(thing):
    made_by_lcasim = isinstance(thing, type) and issubclass(thing, (lcasim.Oracle, lcasim.Results))
    return callable(thing) and not made_by_lcasim


@pytest.mark.parametrize("name", CALLABLE)
def test_the_example_runs(name, write):
    text = PUBLIC[name].__doc__
    example = doctest.DocTestParser().get_doctest(text, {"lcasim": lcasim}, name, None, 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, attempted = doctest.DocTestRunner(optionflags=flags).run(example)
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("name", CALLABLE)
def test_the_docstring_names_exactly_the_parameters(name):
    text = inspect.cleandoc(PUBLIC[name].__doc__)
    section = re.search(r"Parameters\n-+\n(.*?)(\n\n\w+\n-+|\Z)", text, re.DOTALL)
    heads = re.findall(r"^(\S.*?)(?: :.*)?$", section[1] if section else "", re.MULTILINE)
    named = [word for head in heads for word in re.findall(r"\w+", head)]
    assert sorted(named) == sorted(parameters(PUBLIC[name]))


@pytest.mark.parametrize("name", PUBLIC)
def test_the_reference_gives_each_name_with_its_parameters(name):
    entry = re.search(rf"`{re.escape(name)}(?:\((.*?)\))?`", ENTRIES)
    assert entry
    listed = [word.strip().lstrip("*") for word in (entry[1] or "").split(",") if word.strip("* ")]
    assert listed == (parameters(PUBLIC[name]) if is_called_by_users(PUBLIC[name]) else [])
