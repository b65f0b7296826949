"""Imports run one way, and `adversaries` uses only what a stranger's package could."""

import ast
from pathlib import Path

import pytest

import lcasim

ROOT = Path(__file__).parents[1]
LAYERS = [
    *("_version", "model", "statistics", "files", "replicable", "knapsack", "graphs", "problems"),
    *("exact", "plugins", "config", "audit", "record", "sweep", "evaluate", "refutation"),
    *("diagnose", "claims", "report", "api", "cli", "__init__"),
]
PROBLEMS = ("knapsack", "graphs")


def nodes(package):
    for path in (ROOT / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield path.relative_to(ROOT).with_suffix("").parts, node


def imports(package):
    for parts, node in nodes(package):
        if isinstance(node, ast.ImportFrom):
            yield parts, node.module.split(".")
        elif isinstance(node, ast.Import):
            yield from ((parts, alias.name.split(".")) for alias in node.names)


@pytest.mark.slow
def test_a_folder_imports_only_from_those_before_it():
    found = list(imports("lcasim"))
    pairs = {(parts[1], name[1]) for parts, name in found if name[0] == "lcasim" and name[1:]}
    assert {
        (user, used) for user, used in pairs if LAYERS.index(used) > LAYERS.index(user)
    } == set()
    generic = set(LAYERS[LAYERS.index("exact") :]) - {"claims"}
    assert {(user, used) for user, used in pairs if user in generic and used in PROBLEMS} == set()
    assert "adversaries" not in {name[0] for _, name in found}


@pytest.mark.slow
def test_adversaries_use_only_public_names():
    assert {tuple(name) for _, name in imports("adversaries") if name[0] == "lcasim"} == {
        ("lcasim",)
    }
    used = {
        node.attr
        for _, node in nodes("adversaries")
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "lcasim"
    }
    assert used <= set(lcasim.__all__)
