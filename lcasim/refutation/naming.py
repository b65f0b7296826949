"""The name and the parameters by which a saved file finds a strategy or a problem again."""

import json
import os
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

from lcasim.model.errors import InputError
from lcasim.model.paths import relative_if_possible
from lcasim.plugins import modules
from lcasim.plugins.finder import Finder
from lcasim.plugins.reach import reach_of
from lcasim.plugins.setting import Plugin, Setting, home_module


def saved_name_and_params(setting: Setting, folder: Path) -> tuple[str, dict[str, Any]]:
    """Paths are relative to `folder`, so that it can be moved along with the user's code."""
    plugin = setting.plugin
    if plugin.files:
        attribute = plugin.name.rpartition(":")[2]
        name = f"{_path_from(folder, plugin.files[0].path)}:{attribute}"
    elif plugin.is_named:
        name = plugin.name
    elif plugin.is_instance:
        name = _name_of_passed(type(plugin.target), folder)
        return name, _as_saved(_constructors_params(plugin) | setting.params, folder)
    else:
        name = _name_of_passed(plugin.target, folder)
    return name, _as_saved(setting.params, folder)


def _name_of_passed(target: Any, folder: Path) -> str:
    """A function or a class can be found again if it stands at the top level of a module."""
    name = getattr(target, "__name__", type(target).__name__)
    home = home_module(target)
    module = sys.modules.get(home)
    if getattr(module, name, None) is target:
        if modules.is_callers(home):
            return f"{_path_from(folder, modules.file_of(module))}:{name}"
        if not modules.is_local(home):
            return f"{home}:{name}"
    raise InputError(
        f"out: a config cannot find {name}. Put it at the top level of a file that is not the "
        "running script, and import it or name it as file.py:name."
    )


def _constructors_params(problem: Plugin) -> dict[str, Any]:
    """The parameters that make this object again, taken from its attributes of the same names."""
    original = problem.target
    finder = Finder(Path.cwd())
    names = finder.find("problem", type(original)).parameters.named
    params = {name: getattr(original, name) for name in names if hasattr(original, name)}
    try:
        rebuilt = finder.problem(type(original), params).made
    except InputError:
        rebuilt = None
    if rebuilt is None or not _have_equal_attributes(original, rebuilt):
        raise InputError(
            f"out: the parameters of this {problem.name} cannot be told from its attributes. "
            f'Pass them with its class, as in {{"name": {problem.name}, "KEY": VALUE}}.'
        )
    return params


def _have_equal_attributes(original: Any, rebuilt: Any) -> bool:
    digest = reach_of(vars(original), Path.cwd()).digest
    return digest is not None and digest == reach_of(vars(rebuilt), Path.cwd()).digest


def _as_saved(params: dict[str, Any], folder: Path) -> dict[str, Any]:
    def as_plain(value: Any) -> Any:
        if isinstance(value, Path):
            return _path_from(folder, value)
        if isinstance(value, Fraction):
            return str(value)
        raise InputError(f"out: the parameter value {value!r} cannot be written in a config")

    saved: dict[str, Any] = json.loads(json.dumps(params, default=as_plain))
    return saved


def _path_from(folder: Path, path: str | Path) -> str:
    return relative_if_possible(os.path.realpath(path), os.path.realpath(folder))
