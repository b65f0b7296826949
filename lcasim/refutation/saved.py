"""The folder of a refutation, and the adversary that plays it."""

import json
import os
import sys
from contextlib import suppress
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any

from numpy.random import Generator

from lcasim.files.atomic import write_atomically
from lcasim.model.adversary import Adversary, Case
from lcasim.model.errors import InputError
from lcasim.plugins import modules
from lcasim.plugins.finder import Finder
from lcasim.plugins.setting import Setting, home_module
from lcasim.plugins.user_code import users_code
from lcasim.refutation.claim import Claim, make_space

WORST = "lcasim.refutation:Worst"
_CONFIG = """\
# Written by `lcasim refute`. Play it with `lcasim run`, and then see why with `lcasim replay`.
title = "{title}"
seed = {seed}
trials = 200

[[experiment]]
name = "refutation"
adversary = {{ name = "lcasim.refutation:Worst", path = "worst.json" }}
strategies = [{strategy}]
budgets = [{claim.budget}]
error_level = {claim.level}
"""


class Worst(Adversary):
    """What `refute` found: a `problem`, its `params` and an `instance`, or a file of them."""

    def __init__(self, path: Path | None = None, **saved: Any) -> None:
        self._again = partial(Worst, path and path.absolute(), **saved)
        try:
            saved = json.loads(path.read_bytes()) if path else saved
            problem, params, candidate = saved["problem"], saved["params"], saved["instance"]
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"cannot read an instance from {path}: {error!r}") from None
        space = make_space(Finder(path.parent if path else Path.cwd()), problem, params)
        self._posed: Adversary = space.made.adversary(candidate)
        self._digest = space.plugin.source_digest
        for name in ("n", "problem", "whole", "minimize", "note", "answer", "choices", "refuses"):
            setattr(self, name, getattr(self._posed, name))
        for name in ("_answer_to", "_choices_for", "_takes_bools", "_describe_answer"):
            setattr(self, name, getattr(self._posed, name))

    def draw(self, rng: Generator) -> Case:
        return self._posed.draw(rng)

    def fingerprint(self) -> str:
        return self._digest

    def __reduce__(self) -> tuple[Any, ...]:
        return self._again, ()  # a worker must load a user's space before it can know its classes


def _entry(setting: Setting, folder: Path) -> tuple[str, dict[str, Any]]:
    """The name and the parameters by which a file in `folder` finds this strategy or space."""

    def relative(path: Any) -> str:
        if not isinstance(path, (str, Path)):
            raise InputError(f"out: the parameter value {path!r} cannot be written in a config")
        return Path(os.path.relpath(os.path.realpath(path), os.path.realpath(folder))).as_posix()

    plugin, name = setting.plugin, setting.plugin.name
    if plugin.files:
        name = f"{relative(plugin.files[0].path)}:{name.rpartition(':')[2]}"
    elif not plugin.is_named:
        module = sys.modules.get(home := home_module(plugin.target))
        if not modules.is_callers(home) or getattr(module, name, None) is not plugin.target:
            raise InputError(f"out: a config cannot find {name}. Name it as file.py:name.")
        name = f"{relative(modules.file_of(module))}:{name}"
    return name, json.loads(json.dumps(setting.params, default=relative))


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_toml(key)} = {_toml(v)}" for key, v in value.items() if v is not None)
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False)


def _earlier(folder: Path) -> dict[str, Any]:
    """What an earlier search saved here. Any other worst.* is the user's, as is an edited one."""
    saved: dict[str, Any] = {}
    ours = {}
    with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
        saved = json.loads((folder / "worst.json").read_bytes())
        digests = saved.pop("digests")
        if digests["worst.json"] == _digest(json.dumps(saved)):
            ours = digests | {"worst.json": _digest((folder / "worst.json").read_bytes())}
    for path in sorted(folder.glob("worst.*")):
        if not path.is_file() or ours.get(path.name) != _digest(path.read_bytes()):
            raise InputError(f"{path} is not as `lcasim refute` wrote it. Choose another folder.")
    return saved


def _digest(content: str | bytes) -> str:
    return sha256(content.encode() if isinstance(content, str) else content).hexdigest()[:16]


def require_writable(claim: Claim, folder: Path) -> None:
    for setting in (claim.strategy, claim.space):
        _entry(setting, folder)
    try:
        _earlier(folder)
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use {folder} as the output folder: {error.strerror}") from None


def write(claim: Claim, candidate: Any, refuted: bool, seed: int, folder: Path) -> Path:
    """Write worst.toml, worst.json and the space's own files, and return the path of the first."""
    earlier = _earlier(folder)
    if earlier.get("refuted") and not refuted:
        raise InputError(f"{folder} still holds an earlier refutation, so nothing was written.")
    name, params = _entry(claim.strategy, folder)
    # A bare list would be a grid.
    table = {key: {"value": v} if isinstance(v, list) else v for key, v in params.items()}
    title = "A refutation" if refuted else "The closest instance of a search that refuted nothing"
    strategy = _toml({"name": name} | table)
    with users_code("the search space"):
        contents = {f"worst.{kind}": v for kind, v in claim.space.made.files(candidate).items()}
    contents["worst.toml"] = _CONFIG.format(title=title, seed=seed, strategy=strategy, claim=claim)
    problem, params = _entry(claim.space, folder)
    saved = {"problem": problem, "params": params, "instance": candidate, "refuted": refuted}
    contents["worst.json"] = json.dumps(saved)
    digests = {name: _digest(content) for name, content in contents.items()}
    contents["worst.json"] = json.dumps(saved | {"digests": digests}) + "\n"
    for name, content in contents.items():
        write_atomically(folder / name, content)
    for path in folder.glob("worst.*"):
        if path.name not in contents:  # of an earlier search, on another problem
            path.unlink()
    return folder / "worst.toml"
