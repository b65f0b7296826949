"""A strategy, an adversary or a problem: as it was found, and then with its parameters set."""

import secrets
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from lcasim.model.adversary import Adversary
from lcasim.model.errors import InputError
from lcasim.model.registry import PluginKind
from lcasim.model.space import Problem
from lcasim.model.strategy import traits_of
from lcasim.plugins import fingerprints, inputs, modules, sources
from lcasim.plugins.parameters import Parameters, label
from lcasim.plugins.reach import Reach, reach_of
from lcasim.plugins.remembered import RememberedAdversary
from lcasim.plugins.user_code import users_code

#: In `Setting.code`, this stands for all the modules that the calling program has imported.
CALLERS_CODE = "caller"
#: An adversary's parameter with this prefix is its problem's.
PROBLEM_PREFIX = "problem."


@dataclass(eq=False)
class Plugin:
    """A strategy, an adversary or a problem, before its parameters are set."""

    kind: PluginKind
    name: str
    target: Any
    #: The user's file that it came from, with the modules beside it that it imports.
    files: list[sources.Source] = field(default_factory=list)
    #: Or else the installed module. It has neither if the object itself was passed.
    module: str = ""
    is_built_in: bool = False
    #: What was read while it was loaded.
    read: inputs.Inputs = field(default_factory=dict)

    @cached_property
    def parameters(self) -> Parameters:
        if self.is_instance:
            return Parameters(self.name, lambda: None, leading=())
        if not callable(self.target):
            raise InputError(f"{self.name} is a {type(self.target).__name__}, not a {self.kind}")
        if self.kind != "strategy":
            return Parameters(self.name, self.target, leading=())
        if traits_of(self.target).is_planner:
            return Parameters(self.name, self.target, leading=("oracle",))
        return Parameters(self.name, self.target, leading=("oracle", "query"))

    @property
    def is_instance(self) -> bool:
        """Whether the target has been constructed already."""
        return isinstance(self.target, (Adversary, Problem))

    @property
    def is_named(self) -> bool:
        """Whether another process can find it by its name."""
        return bool(self.files or self.module)

    @cached_property
    def source_digest(self) -> str:
        if self.files:
            return sources.digest_of(self.files)
        return fingerprints.digest_of_module(self.module or home_module(self.target))


def home_module(target: Any) -> str:
    while isinstance(target, partial):
        target = target.func
    return getattr(target, "__module__", None) or ""


@dataclass(eq=False, kw_only=True)
class Setting:
    """A plugin with its parameters set. `made` is the adversary, or the strategy ready to call."""

    plugin: Plugin
    #: As the target gets them, and as results show them.
    params: dict[str, Any]
    shown_params: dict[str, Any]
    made: Any
    #: An adversary's problem, if that is a plugin of its own.
    problem: "Setting | None" = None
    #: Where relative paths start.
    folder: Path = Path()
    notices: list[str] = field(default_factory=list)
    #: What was read while it was made.
    read: inputs.Inputs = field(default_factory=dict)

    @property
    def label(self) -> str:
        return label(self.plugin.name, self.shown_params)

    def ready_for_trials(self) -> Any:
        """`made`, or the adversary that it stands for."""
        if isinstance(self.made, RememberedAdversary):
            return self.made.constructed()
        return self.made

    @property
    def parts(self) -> list["Setting"]:
        """Itself, and its problem."""
        return [self, self.problem] if self.problem else [self]

    def is_default(self, key: str, value: Any) -> bool:
        """Whether leaving out this one of `shown_params` would change nothing."""
        if self.problem and key.startswith(PROBLEM_PREFIX):
            return self.problem.is_default(key.removeprefix(PROBLEM_PREFIX), value)
        return self.plugin.parameters.is_default(key, value)

    @cached_property
    def is_built_in(self) -> bool:
        """Whether it is all lcasim's own code, which the version covers and the tests check."""
        return all(part._is_built_in_alone for part in self.parts)

    @property
    def _is_built_in_alone(self) -> bool:
        return self.plugin.is_built_in and not any(map(callable, self.params.values()))

    @property
    def code(self) -> list[str]:
        """The paths of the user's files that it runs."""
        paths = []
        for part in self.parts:
            if not part._is_built_in_alone:
                paths += [source.path for source in part.plugin.files] or [CALLERS_CODE]
        return paths

    @cached_property
    def reach(self) -> Reach:
        if self.is_built_in:  # what is made follows from our code, and may be a huge instance
            return reach_of(self.params, self.folder)
        return reach_of([self.made, self.params], self.folder)

    @cached_property
    def imported(self) -> inputs.Inputs:
        """The local modules that it uses, as they were when they were imported."""
        return modules.as_imported(self.reach.modules)

    @cached_property
    def fingerprint(self) -> str:
        """A digest of its code and of every value that the code refers to."""
        return self._fingerprint(self.reach.digest)

    @cached_property
    def fingerprint_after_trials(self) -> str:
        """Only an object of the caller's outlives the sweep, with whatever it has cached."""
        if CALLERS_CODE not in self.code or self.reach.digest is None:
            return self.fingerprint
        reach_now = reach_of([self.made, self.params], self.folder)
        return self._fingerprint(reach_now.digest)

    def _fingerprint(self, state: str | None) -> str:
        """`state` is the digest of its values, or None if they cannot be digested."""
        is_from_files = all(part.plugin.files or part._is_built_in_alone for part in self.parts)
        if state is None and is_from_files:  # then its state comes from what was seen to be read
            state = reach_of(self.params, self.folder).digest
        if state is None:  # in doubt, it matches nothing that is stored
            state = secrets.token_hex()
        outside_data = ""
        if self.plugin.kind == "adversary":
            with users_code(f"the fingerprint of {self.plugin.name}"):
                outside_data = self.made.fingerprint()
        code = [part.plugin.source_digest for part in self.parts]
        return fingerprints.digest(code, state, outside_data)
