"""One strategy against one adversary, with all their parameters set."""

import copy
import json
import os
import shlex
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lcasim.config.words import STRATEGY_PREFIX
from lcasim.model.adversary import Adversary
from lcasim.model.errors import CannotRun, InputError
from lcasim.model.mistakes import require_case
from lcasim.model.observer import Observer
from lcasim.model.paths import relative_if_possible
from lcasim.model.randomness import TrialSeed, root_key
from lcasim.model.strategy import traits_of
from lcasim.model.switches import NO_SWITCHES, Switches, oracle_without_far_probes
from lcasim.model.trial import Simulator
from lcasim.plugins import fingerprints
from lcasim.plugins.inputs import Inputs
from lcasim.plugins.parameters import label
from lcasim.plugins.setting import CALLERS_CODE, Plugin, Setting
from lcasim.plugins.user_code import users_code


@dataclass(eq=False)
class Pairing:
    """One adversary setting against one strategy setting. With a budget, it is a row."""

    adversary: Setting
    strategy: Setting
    passes: int
    seed: int
    switches: Switches = NO_SWITCHES
    #: The pairing that this one is compared with.
    baseline: "Pairing | None" = None

    @property
    def label(self) -> str:
        params = self.strategy.shown_params | self.switches.given()
        return f"{label(self.strategy.plugin.name, params)} against {self.adversary.label}"

    @property
    def is_built_in(self) -> bool:
        return self.adversary.is_built_in and self.strategy.is_built_in

    @property
    def has_callers_code(self) -> bool:
        """Whether it runs an object that was passed from Python, or an installed package's."""
        return CALLERS_CODE in (*self.adversary.code, *self.strategy.code)

    @property
    def access(self) -> frozenset[str]:
        return traits_of(self.strategy.made).access

    def simulator(self, budget: int, observer: Observer | None = None) -> Simulator:
        return Simulator(
            adversary=self.adversary.made,
            strategy=self.strategy.made,
            budget=budget,
            root=self.root,
            passes=self.passes,
            switches=self.switches,
            observer=observer,
        )

    def obstacle(self) -> str | None:
        """Why this pairing cannot run, if that is known in advance."""
        adversary: Adversary = self.adversary.made
        solves = traits_of(self.strategy.made).problems
        if solves and adversary.problem and adversary.problem not in solves:
            return f"the strategy is for {' or '.join(sorted(solves))}, not {adversary.problem}"
        return adversary.refuses(self.access)

    @cached_property
    def root(self) -> bytes:
        """The key of the trials' randomness. Writing out a default parameter does not change it."""
        adversary = self.adversary
        params = {
            key: value
            for key, value in adversary.shown_params.items()
            if not adversary.is_default(key, value)
        }
        return root_key(self.seed, json.dumps([adversary.plugin.name, params], sort_keys=True))

    # What stored trials are tied to

    @cached_property
    def identity(self) -> str:
        """A digest of what the config says of it. That stays the same when its code is edited."""
        switches = self.switches.given().items()
        return fingerprints.digest(self.root, self.passes, self.strategy.label, *switches)

    @cached_property
    def key(self) -> str:
        """A digest of all that a tally depends on, but for the budget and the files read."""
        return self._key(self.adversary.fingerprint, self.strategy.fingerprint)

    def key_now(self) -> str:
        """The key after the trials, which may have filled a cache in the caller's objects."""
        return self._key(
            self.adversary.fingerprint_after_trials, self.strategy.fingerprint_after_trials
        )

    def _key(self, *code: str) -> str:
        return fingerprints.digest(fingerprints.environment(), code, self.identity)

    @property
    def imported(self) -> Inputs:
        return self.adversary.imported | self.strategy.imported

    @property
    def inputs(self) -> Inputs:
        """The files that it is known to depend on before any trial."""
        found = self.imported
        for setting in (*self.adversary.parts, self.strategy):
            found |= setting.plugin.read | setting.read
        return found

    @property
    def named_files(self) -> Inputs:
        """The files that it has a path to, and may read in a way that cannot be seen."""
        return self.adversary.reach.files | self.strategy.reach.files

    def clear_caches(self) -> None:
        for function in (*self.adversary.reach.caches, *self.strategy.reach.caches):
            function.cache_clear()

    def check_command(self, budget: int) -> str:
        """The command that tests this pairing thoroughly, from the working folder."""
        words = _params_as_typed(self.adversary)
        if self.adversary.problem:
            words["problem"] = _name_as_typed(self.adversary.problem.plugin)
        for key, value in _params_as_typed(self.strategy).items():
            words[STRATEGY_PREFIX + key] = value
        words |= self.switches.given()
        command = ["lcasim", "check", _name_as_typed(self.strategy.plugin)]
        command += ["--adversary", _name_as_typed(self.adversary.plugin)]
        for key, value in words.items():
            command.append(f"{key}={value if isinstance(value, str) else json.dumps(value)}")
        return shlex.join([*command, "--budget", str(budget)])


def _name_as_typed(plugin: Plugin) -> str:
    if not plugin.is_named:
        return f"FILE.py:{plugin.name}"
    if plugin.files and ".py:" in plugin.name:
        path = relative_if_possible(plugin.files[0].path, os.curdir)
        return f"{path}:{plugin.name.rpartition(':')[2]}"
    return plugin.name


def _params_as_typed(setting: Setting) -> dict[str, Any]:
    params = dict(setting.shown_params)
    for key, value in setting.params.items():
        if isinstance(value, os.PathLike):
            params[key] = relative_if_possible(value, os.curdir)
    return params


def require_honoured(switches: Switches, adversary: Setting) -> None:
    """Refuse a switch that this adversary's instances cannot honour. That takes one draw."""
    if switches.far_probes is not False:
        return
    try:
        with users_code(f"the adversary {adversary.plugin.name}"):
            # Whatever it caches lands on the copy, and so is never sent to a worker.
            case = copy.copy(adversary.made).draw(TrialSeed(root_key(0), 0).instance())
            require_case(case)
    except Exception:  # the trials themselves will say what is wrong
        return
    try:
        oracle_without_far_probes(case.instance)
    except CannotRun as obstacle:
        raise InputError(f"{adversary.label}: {obstacle}") from None
