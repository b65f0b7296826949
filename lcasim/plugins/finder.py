"""Find a strategy, an adversary or a problem by its name, and set its parameters."""

import glob
import os
import sys
import warnings
from collections.abc import Mapping
from enum import Enum
from functools import partial
from importlib import import_module
from numbers import Integral
from pathlib import Path
from typing import Any, NamedTuple

from lcasim.model.adversary import Adversary
from lcasim.model.errors import InputError, WordError, did_you_mean
from lcasim.model.limits import MAX_N
from lcasim.model.registry import PluginKind, is_ours, registered
from lcasim.model.space import Problem, SearchSpace
from lcasim.model.strategy import bind
from lcasim.plugins import fingerprints, inputs, sources
from lcasim.plugins.assigned import constants_that_differ
from lcasim.plugins.parameters import name_and_params, shown
from lcasim.plugins.remembered import (
    AdversaryFacts,
    FactsMemory,
    RememberedAdversary,
    can_be_remembered,
)
from lcasim.plugins.setting import PROBLEM_PREFIX, Plugin, Setting, home_module
from lcasim.plugins.user_code import users_code


class _LoadedFile(NamedTuple):
    #: Empty if the name turned out to be that of an installed module.
    files: list[sources.Source]
    module: Any
    read: inputs.Inputs


class Finder:
    """Looks names up, relative to one folder. Each file is loaded once, as it is now."""

    def __init__(self, folder: Path, memory: FactsMemory | None = None) -> None:
        self.folder = folder
        self._memory = memory
        self.warnings: list[str] = []
        self._loaded: dict[str, _LoadedFile] = {}
        self._found: dict[tuple[PluginKind, object], Plugin] = {}

    # From a name to a plugin

    def find(self, kind: PluginKind, name: Any) -> Plugin:
        """`name` is a registered name, "file.py:name", "module:name" or the object itself."""
        key = (kind, name if isinstance(name, str) else id(name))
        if key not in self._found:
            find = self._by_name if isinstance(name, str) else self._passed
            self._found[key] = find(kind, name)
        return self._found[key]

    def _passed(self, kind: PluginKind, target: Any) -> Plugin:
        if not (callable(target) or isinstance(target, (Adversary, Problem))):
            raise InputError(f"expected the name of the {kind}, but got {target!r}")
        function = target.func if isinstance(target, partial) else target
        own_name = getattr(function, "__name__", type(function).__name__)
        taken = {plugin.name for plugin in self._found.values()}
        name = own_name
        number = 1
        while name in taken:
            number += 1
            name = f"{own_name} #{number}"
        return Plugin(kind, name, target)

    def _by_name(self, kind: PluginKind, name: str) -> Plugin:
        home, colon, attribute = name.rpartition(":")
        if not colon:
            return _load_registered(kind, name)
        if not (home.endswith(".py") or all(part.isidentifier() for part in home.split("."))):
            raise InputError(f"{home!r} is neither a .py file nor the name of a module")
        if home not in self._loaded:
            with inputs.observed() as read:
                files, module = self._load_from_folder(home)
            self._loaded[home] = _LoadedFile(files, module, read)
        loaded = self._loaded[home]
        if loaded.files:
            target = _attribute(loaded.module, attribute, home)
            return Plugin(kind, name, target, files=loaded.files, read=loaded.read)
        return Plugin(kind, name, _attribute(_import_installed(home), attribute, home), module=home)

    def _load_from_folder(self, home: str) -> tuple[list[sources.Source], Any]:
        if home.endswith(".py"):
            files = sources.read_file(self._existing_file(home))
        else:
            files = sources.read_module(home, self.folder)
        if not files:
            return [], None
        imported_by_caller = [
            sys.modules[source.module] for source in files if sources.is_from_disk(source.module)
        ]
        with users_code(f"loading {home}"):
            module = sources.load(files, afresh=True)
        for callers_module in imported_by_caller:
            self._warn_of_lost_values(home, callers_module)
        return files, module

    def _existing_file(self, name: str) -> Path:
        path = self.folder / os.path.expanduser(name)
        if not os.path.isfile(path):
            nearby = glob.glob("*.py", root_dir=path.parent)
            advice = did_you_mean(path.name, nearby) if nearby else ""
            raise InputError(f"there is no file {path}. {advice}".strip())
        return path

    def _warn_of_lost_values(self, home: str, callers_module: Any) -> None:
        fresh_module = sys.modules.get(callers_module.__name__)
        if fresh_module and (names := constants_that_differ(callers_module, fresh_module)):
            self.warnings.append(
                f"{home} loads its modules afresh from their files, so in this sweep "
                f"{' and '.join(names[:3])} may not have the value that this process gave it. "
                "To keep that value, pass the function itself."
            )

    # From a plugin and its parameters to a setting

    def strategy(self, name: Any, params: Mapping[str, Any]) -> Setting:
        plugin = self.find("strategy", name)
        checked = plugin.parameters.checked(params, self.folder)
        preset = plugin.target.keywords if isinstance(plugin.target, partial) else {}
        return Setting(
            plugin=plugin,
            params=checked,
            shown_params=_shown(params, {**preset, **checked}),
            made=bind(plugin.target, checked),
            folder=self.folder,
        )

    def adversary(self, name: Any, params: Mapping[str, Any]) -> Setting:
        plugin = self.find("adversary", name)
        own_params, problem = self._split_off_problem(plugin, params)
        ready_made = {"problem": problem.made} if problem else {}
        names_a_file = any(map(plugin.parameters.is_path, own_params))
        if self._memory and names_a_file and plugin.is_built_in and problem is None:
            setting = self._recall_or_construct(plugin, own_params, self._memory)
        else:
            setting = self._construct(plugin, own_params, ready_made)
        _require_adversary(plugin.name, setting.made)
        if problem:
            setting.problem = problem
            setting.shown_params["problem"] = problem.plugin.name
            for key, value in problem.shown_params.items():
                setting.shown_params[PROBLEM_PREFIX + key] = value
        return setting

    def problem(self, name: Any, params: Mapping[str, Any]) -> Setting:
        """What is made is a `Problem`, or a `SearchSpace` that stands for one."""
        plugin = self.find("problem", name)
        if not _is_or_makes(plugin.target, (Problem, SearchSpace)):
            raise InputError(
                f"{plugin.name} is no problem: it must subclass lcasim.GraphProblem or "
                "lcasim.SearchSpace"
            )
        return self._construct(plugin, params, {})

    def _construct(
        self, plugin: Plugin, params: Mapping[str, Any], ready_made: Mapping[str, Any]
    ) -> Setting:
        checked = plugin.parameters.checked(params, self.folder, ready_made)
        with warnings.catch_warnings(record=True) as caught, inputs.observed() as read:
            warnings.simplefilter("always", UserWarning)
            with users_code(f"the constructor of {plugin.name}"):
                try:
                    made = plugin.target if plugin.is_instance else plugin.target(**checked)
                except ValueError as error:
                    raise InputError(f"{plugin.name}: {error}") from None
        return Setting(
            plugin=plugin,
            params=checked,
            shown_params=_shown(params, checked),
            made=made,
            folder=self.folder,
            notices=[str(entry.message) for entry in caught if entry.category is UserWarning],
            read=read,
        )

    def _recall_or_construct(
        self, plugin: Plugin, params: Mapping[str, Any], memory: FactsMemory
    ) -> Setting:
        checked = plugin.parameters.checked(params, self.folder)
        key = fingerprints.digest(fingerprints.environment(), plugin.source_digest, shown(checked))
        if facts := memory.recall(key):
            return Setting(
                plugin=plugin,
                params=checked,
                shown_params=_shown(params, checked),
                made=RememberedAdversary(facts, lambda: self._construct(plugin, params, {}).made),
                folder=self.folder,
                notices=facts.notices,
                read=facts.read,
            )
        setting = self._construct(plugin, params, {})
        # A file that is not seen to be read, such as one inside a library, has no digest here.
        if setting.read and can_be_remembered(setting.made):
            memory.note(key, AdversaryFacts.of(setting.made, setting.read, setting.notices))
        return setting

    # An adversary's parameter `problem`

    def problem_named_in(self, adversary: Plugin, params: Mapping[str, Any]) -> Plugin | None:
        """The problem that the parameter `problem` names, unless it means something else there."""
        if "problem" not in adversary.parameters.named or "problem" not in params:
            return None
        name, _ = name_and_params(params["problem"])
        if _is_or_makes(name, Problem):
            return self.find("problem", name)
        if not isinstance(name, str):
            return None
        takes_problem = getattr(adversary.target, "_takes_problem", False)
        is_findable = ":" in name or name in registered("problem")
        if not (".py:" in name or (takes_problem and is_findable)):
            return None
        plugin = self.find("problem", name)
        if _is_or_makes(plugin.target, Problem):
            return plugin
        if takes_problem:
            raise WordError(f"{name} is no subclass of lcasim.GraphProblem", name)
        return None

    def _split_off_problem(
        self, adversary: Plugin, params: Mapping[str, Any]
    ) -> tuple[dict[str, Any], Setting | None]:
        """The adversary's own parameters, and its problem.

        The problem's parameters may stand in a table with its name, have the prefix "problem.", or
        (where there is no table) stand among the adversary's.
        """
        plugin = self.problem_named_in(adversary, params)
        if plugin is None:
            return dict(params), None
        name, for_problem = name_and_params(params["problem"])
        is_table = isinstance(params["problem"], Mapping)
        own_params = {}
        for key, value in params.items():
            is_only_problems = key in plugin.parameters.named.keys() - adversary.parameters.named
            if key.startswith(PROBLEM_PREFIX) or (is_only_problems and not is_table):
                for_problem[key.removeprefix(PROBLEM_PREFIX)] = value
            elif key != "problem":
                own_params[key] = value
        if plugin.is_built_in and not for_problem:  # an adversary expects those as plain names
            return own_params | {"problem": name}, None
        return own_params, self.problem(name, for_problem)


def _is_or_makes(target: Any, kinds: type | tuple[type, ...]) -> bool:
    return issubclass(target if isinstance(target, type) else type(target), kinds)


def _shown(given: Mapping[str, Any], checked: Mapping[str, Any]) -> dict[str, Any]:
    """Paths are shown as they were given, so that results do not depend on the folder."""
    as_given = {key: given[key] for key in given if _was_text(checked[key])}
    return shown({**checked, **as_given})


def _was_text(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_was_text, value.values()))
    if isinstance(value, (list, tuple, set, frozenset)):
        return any(map(_was_text, value))
    return isinstance(value, (Path, Enum))


def _load_registered(kind: PluginKind, name: str) -> Plugin:
    if name not in registered(kind):
        other: PluginKind = "adversary" if kind == "strategy" else "strategy"
        advice = did_you_mean(name, registered(kind))
        if name.endswith(".py"):
            advice = f"Name what is in the file too, as in '{name}:name'."
        elif name in registered(other):
            advice = f"That is the name of a registered {other}."
        raise InputError(f"unknown {kind} {name!r}. {advice}")
    point = registered(kind)[name]
    try:
        return Plugin(kind, name, point.load(), module=point.module, is_built_in=is_ours(point))
    except (Exception, SystemExit) as error:
        raise InputError(
            f"the plug-in {name!r} ({point.value}) is broken: {type(error).__name__}: {error}"
        ) from None


def _import_installed(name: str) -> Any:
    with users_code(f"importing {name}"):
        try:
            return import_module(name)
        except ModuleNotFoundError as error:
            is_about_this_module = f"{name}.".startswith(f"{error.name}.")
            if not is_about_this_module:
                raise
            raise InputError(f"no module named {name!r} is installed") from None


def _attribute(module: Any, name: str, home: str) -> Any:
    if not hasattr(module, name):
        own = [key for key, value in vars(module).items() if home_module(value) == module.__name__]
        advice = did_you_mean(name, own) if own else ""
        raise InputError(f"{home} has no {name!r}. {advice}".strip())
    return getattr(module, name)


def _require_adversary(name: str, made: Any) -> None:
    if not isinstance(made, Adversary):
        raise InputError(f"{name} must give a lcasim.Adversary, not a {type(made).__name__}")
    if type(made).draw is Adversary.draw:
        raise InputError(f"{name} has no method draw(self, rng)")
    n = getattr(made, "n", None)
    if not isinstance(n, Integral) or not 1 <= int(n) <= MAX_N:
        raise InputError(f"{name} must set self.n to an int from 1 to 10^18, but it is {n!r}")


def make_adversary(name: Any, params: Mapping[str, Any]) -> Adversary:
    """An adversary by name, with paths relative to the working folder."""
    setting = Finder(Path.cwd()).adversary(name, params)
    for notice in setting.notices:
        warnings.warn(notice, stacklevel=2)
    adversary: Adversary = setting.made
    return adversary
