"""Find a strategy or an adversary by its name, and set its parameters."""

import glob
import os
import secrets
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum
from functools import cache, cached_property, partial
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from numbers import Integral
from pathlib import Path
from typing import Any, Literal

from lcasim.model.adversary import Adversary
from lcasim.model.errors import InputError, TrialError, did_you_mean, user_traceback
from lcasim.model.limits import MAX_N
from lcasim.model.strategy import bind, traits_of
from lcasim.plugins import fingerprints, inputs, modules, sources
from lcasim.plugins.assigned import constants_that_differ
from lcasim.plugins.parameters import Parameters, label, shown

Kind = Literal["strategy", "adversary", "problem"]
_GROUPS = {
    "strategy": "lcasim.strategies",
    "adversary": "lcasim.adversaries",
    "problem": "lcasim.problems",
}


@cache
def registered(kind: Kind) -> dict[str, EntryPoint]:
    """Registered names. lcasim's own come first, and no other package can replace one."""
    points = entry_points(group=_GROUPS[kind])
    found: dict[str, EntryPoint] = {}
    for point in sorted(points, key=lambda p: (getattr(p.dist, "name", "") != "lcasim", p.name)):
        found.setdefault(point.name, point)
    return found


@dataclass(eq=False)
class Plugin:
    """A strategy or an adversary, before its parameters are set."""

    kind: Kind
    name: str
    target: Any
    #: The user's file that it came from, or else the importable module. Neither, if it was passed.
    files: list[sources.Source] = field(default_factory=list)
    module: str = ""
    is_built_in: bool = False
    #: What was read while it was loaded.
    read: inputs.Inputs = field(default_factory=dict)

    @cached_property
    def parameters(self) -> Parameters:
        if isinstance(self.target, Adversary):
            return Parameters(self.name, lambda: None, ())
        if not callable(self.target):
            raise InputError(f"{self.name} is a {type(self.target).__name__}, not a {self.kind}")
        if self.kind != "strategy":
            return Parameters(self.name, self.target, ())
        is_planner = traits_of(self.target).is_planner
        return Parameters(
            self.name, self.target, ("oracle",) if is_planner else ("oracle", "query")
        )

    @property
    def is_named(self) -> bool:
        return bool(self.files or self.module)

    @cached_property
    def source_digest(self) -> str:
        if self.files:
            return sources.digest_of(self.files)
        return fingerprints.of_module(self.module or home_module(self.target))


def home_module(target: Any) -> str:
    while isinstance(target, partial):
        target = target.func
    return getattr(target, "__module__", None) or ""


@dataclass(eq=False)
class Setting:
    """A plugin with its parameters set. `made` is the adversary, or the strategy ready to call."""

    plugin: Plugin
    params: dict[str, Any]
    shown_params: dict[str, Any]
    made: Any
    folder: Path = Path()
    notices: list[str] = field(default_factory=list)
    #: What was read while it was made.
    read: inputs.Inputs = field(default_factory=dict)

    @property
    def label(self) -> str:
        return label(self.plugin.name, self.shown_params)

    @cached_property
    def is_built_in(self) -> bool:
        """Whether it is all lcasim's own code, which the version covers and the tests check."""
        return self.plugin.is_built_in and not any(map(callable, self.params.values()))

    @property
    def code(self) -> list[str]:
        """The user's files that it runs. All that the caller imported count as one."""
        return (
            [] if self.is_built_in else [source.path for source in self.plugin.files] or ["caller"]
        )

    @cached_property
    def reach(self) -> fingerprints.Reach:
        return fingerprints.of_object([self.made, self.params], self.folder)

    @cached_property
    def imported(self) -> inputs.Inputs:
        """The local modules that it uses, as they were when they were imported."""
        return modules.as_imported(self.reach.modules)

    @cached_property
    def fingerprint(self) -> str:
        return self._fingerprint(self.reach.digest)

    @cached_property
    def fingerprint_after_trials(self) -> str:
        """Only an object of the caller's outlives the sweep, with whatever it has cached."""
        if self.plugin.files or self.is_built_in or self.reach.digest is None:
            return self.fingerprint
        return self._fingerprint(
            fingerprints.of_object([self.made, self.params], self.folder).digest
        )

    def _fingerprint(self, state: str | None) -> str:
        plugin = self.plugin
        if state is None and (plugin.files or self.is_built_in):  # what they read is observed
            state = fingerprints.of_object(self.params, self.folder).digest
        with users_code(f"the fingerprint of {plugin.name}"):
            data = self.made.fingerprint() if plugin.kind == "adversary" else ""
        return fingerprints.digest(plugin.source_digest, state or secrets.token_hex(), data)


@contextmanager
def users_code(doing: str) -> Iterator[None]:
    """Report an exception of the user's code with its traceback, without lcasim's frames."""
    try:
        yield
    except (InputError, TrialError):
        raise
    except SyntaxError as error:
        raise sources.syntax_error(error) from None
    except (Exception, SystemExit) as error:
        message = f"{type(error).__name__} was raised by {doing}."
        raise TrialError(message, traceback=user_traceback(error)) from error


class Finder:
    """Looks names up, relative to one folder. Each file is loaded once, as it is now."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.warnings: list[str] = []
        self._files: dict[str, tuple[list[sources.Source], Any, inputs.Inputs]] = {}
        self._found: dict[tuple[Kind, object], Plugin] = {}

    def find(self, kind: Kind, name: Any) -> Plugin:
        key = (kind, name if isinstance(name, str) else id(name))
        if key not in self._found:
            find = self._by_name if isinstance(name, str) else self._passed
            self._found[key] = find(kind, name)
        return self._found[key]

    def _passed(self, kind: Kind, target: Any) -> Plugin:
        if not (callable(target) or isinstance(target, Adversary)):
            raise InputError(f"expected the name of the {kind}, but got {target!r}")
        inner = target.func if isinstance(target, partial) else target
        name = base = getattr(inner, "__name__", type(inner).__name__)
        taken = {plugin.name for plugin in self._found.values()}
        for number in range(2, len(taken) + 2):
            if name in taken:
                name = f"{base} #{number}"
        return Plugin(kind, name, target)

    def _by_name(self, kind: Kind, name: str) -> Plugin:
        home, colon, attribute = name.rpartition(":")
        if not colon:
            return _load_registered(kind, name)
        if not (home.endswith(".py") or all(part.isidentifier() for part in home.split("."))):
            raise InputError(f"{home!r} is neither a .py file nor the name of a module")
        if home not in self._files:
            with inputs.observed() as read:
                self._files[home] = (*self._load_from_folder(home), read)
        files, module, read = self._files[home]
        if files:
            return Plugin(kind, name, _attribute(module, attribute, home), files=files, read=read)
        with users_code(f"importing {home}"):
            try:
                module = import_module(home)
            except ModuleNotFoundError as error:
                if not f"{home}.".startswith(f"{error.name}."):
                    raise
                raise InputError(f"no module named {home!r} is installed") from None
        return Plugin(kind, name, _attribute(module, attribute, home), module=home)

    def _load_from_folder(self, home: str) -> tuple[list[sources.Source], Any]:
        if home.endswith(".py"):
            path = self.folder / os.path.expanduser(home)
            if not os.path.isfile(path):
                nearby = glob.glob("*.py", root_dir=path.parent)
                advice = did_you_mean(path.name, nearby) if nearby else ""
                raise InputError(f"there is no file {path}. {advice}".strip())
            files = sources.read_file(path)
        else:
            files = sources.read_module(home, self.folder)
        callers = [sys.modules[s.module] for s in files if sources.is_from_disk(s.module)]
        with users_code(f"loading {home}"):
            module = sources.load(files, afresh=True) if files else None
        for held in callers:
            fresh = sys.modules.get(held.__name__)
            if fresh and (names := constants_that_differ(held, fresh)):
                self.warnings.append(
                    f"{home} loads its modules afresh from their files, so in this sweep "
                    f"{' and '.join(names[:3])} may not have the value that this process gave it. "
                    "To keep that value, pass the function itself."
                )
        return files, module

    def strategy(self, name: Any, params: Mapping[str, Any]) -> Setting:
        plugin = self.find("strategy", name)
        checked = plugin.parameters.checked(params, self.folder)
        preset = plugin.target.keywords if isinstance(plugin.target, partial) else {}
        return Setting(
            plugin,
            checked,
            _shown(preset, params, checked),
            bind(plugin.target, checked),
            self.folder,
        )

    def adversary(self, name: Any, params: Mapping[str, Any]) -> Setting:
        plugin = self.find("adversary", name)
        checked = plugin.parameters.checked(params, self.folder)
        with warnings.catch_warnings(record=True) as caught, inputs.observed() as read:
            warnings.simplefilter("always", UserWarning)
            made = _construct(plugin, checked)
        notices = [str(entry.message) for entry in caught if entry.category is UserWarning]
        return Setting(
            plugin, checked, _shown({}, params, checked), made, self.folder, notices, read
        )


def _shown(
    preset: Mapping[str, Any], given: Mapping[str, Any], checked: Mapping[str, Any]
) -> dict[str, Any]:
    """Paths are shown as they were given, so that results do not depend on the folder."""
    as_given = {key: given[key] for key, value in checked.items() if _was_text(value)}
    return shown({**preset, **checked, **as_given})


def _was_text(value: Any) -> bool:
    if isinstance(value, (list, tuple, set, frozenset, dict)):
        return any(map(_was_text, value.values() if isinstance(value, dict) else value))
    return isinstance(value, (Path, Enum))


def _load_registered(kind: Kind, name: str) -> Plugin:
    if name not in registered(kind):
        other: Kind = "adversary" if kind == "strategy" else "strategy"
        advice = did_you_mean(name, registered(kind))
        if name.endswith(".py"):
            advice = f"Name what is in the file too, as in '{name}:name'."
        elif name in registered(other):
            advice = f"That is the name of a registered {other}."
        raise InputError(f"unknown {kind} {name!r}. {advice}")
    point = registered(kind)[name]
    try:
        is_ours = getattr(point.dist, "name", "") == "lcasim"
        return Plugin(kind, name, point.load(), module=point.module, is_built_in=is_ours)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"the plug-in {name!r} ({point.value}) is broken: {type(error).__name__}: {error}"
        ) from None


def _attribute(module: Any, name: str, home: str) -> Any:
    if not hasattr(module, name):
        own = [key for key, v in vars(module).items() if home_module(v) == module.__name__]
        raise InputError(
            f"{home} has no {name!r}. {did_you_mean(name, own) if own else ''}".strip()
        )
    return getattr(module, name)


def _construct(plugin: Plugin, params: Mapping[str, Any]) -> Adversary:
    made = plugin.target
    if not isinstance(made, Adversary):
        make: Callable[..., Any] = made
        with users_code(f"the constructor of {plugin.name}"):
            try:
                made = make(**params)
            except ValueError as error:
                raise InputError(f"{plugin.name}: {error}") from None
    if not isinstance(made, Adversary):
        raise InputError(f"{plugin.name} must give a lcasim.Adversary, not a {type(made).__name__}")
    if type(made).draw is Adversary.draw:
        raise InputError(f"{plugin.name} has no method draw(self, rng)")
    n = getattr(made, "n", None)
    if not isinstance(n, Integral) or not 1 <= int(n) <= MAX_N:
        raise InputError(
            f"{plugin.name} must set self.n to an int from 1 to 10^18, but it is {n!r}"
        )
    return made


def make_adversary(name: Any, params: Mapping[str, Any]) -> Adversary:
    """An adversary by name, with paths relative to the working folder."""
    setting = Finder(Path.cwd()).adversary(name, params)
    for notice in setting.notices:
        warnings.warn(notice, stacklevel=2)
    adversary: Adversary = setting.made
    return adversary
