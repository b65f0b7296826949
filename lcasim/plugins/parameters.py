"""Check the parameters of a strategy or an adversary against its signature."""

import inspect
import json
import math
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any, get_args

import numpy as np
from pydantic import TypeAdapter, ValidationError

from lcasim.model.errors import InputError, WordError, did_you_mean
from lcasim.plugins.annotations import validator, whole

_EMPTY = inspect.Parameter.empty


class Parameters:
    """The keyword parameters of `target`, after the `leading` ones that lcasim passes itself."""

    def __init__(self, name: str, target: Callable[..., Any], leading: tuple[str, ...]) -> None:
        self.owner = name
        try:
            signature = inspect.signature(target, eval_str=True)
        except Exception:  # an annotation names something that only a type checker imports
            signature = inspect.signature(target)
        try:
            passed = signature.bind_partial(*leading).arguments
        except TypeError:
            raise InputError(
                f"{name} must take ({', '.join(leading)}) first, but it takes {signature}. "
                "A function that takes no query needs @lcasim.planner."
            ) from None
        rest = [p for p in signature.parameters.values() if p.name not in passed]
        self.takes_any = any(p.kind is p.VAR_KEYWORD for p in rest)
        self.named = {p.name: p for p in rest if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)}

    def checked(
        self, given: Mapping[str, Any], folder: Path, ready_made: Mapping[str, Any] | None = None
    ) -> dict[str, Any]:
        """The values as the target wants them: 1e6 as an int, a path joined to `folder`.

        Those that are `ready_made` are passed on as they are.
        """
        values = dict(ready_made or {})
        for key in given:
            if key not in self.named and not self.takes_any:
                advice = did_you_mean(key, self.named)
                raise WordError(f"{self.owner} has no parameter {key!r}. {advice}", key)
        for key, parameter in self.named.items():
            if parameter.default is _EMPTY and key not in given and key not in values:
                raise InputError(f"{self.owner} needs the parameter {key!r}")
        for key in sorted(given):
            values[key] = self._converted(key, given[key], folder)
        return values

    def is_default(self, key: str, value: Any) -> bool:
        default = self.named[key].default if key in self.named else _EMPTY
        return isinstance(value, (str, int, float, type(None))) and bool(value == default)

    def _converted(self, key: str, value: Any, folder: Path) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            raise WordError(f"{self.owner}: {key} is {value}, but must be a finite number", key)
        if isinstance(value, (str, Path)) and self.is_path(key):
            return folder / os.path.expanduser(value)
        if key in self._validators:
            return self._by_annotation(key, value, folder)
        return self._by_default(key, value)

    def is_path(self, key: str) -> bool:
        annotation = self.named[key].annotation if key in self.named else _EMPTY
        if annotation is _EMPTY:
            return key == "path"
        return Path in (annotation, *get_args(annotation))

    def _by_annotation(self, key: str, value: Any, folder: Path) -> Any:
        # TOML has no tuples or sets, so a list may stand for one.
        strict = None if isinstance(value, (list, dict)) else True
        validate = partial(self._validators[key].validate_python, strict=strict, context=folder)
        with suppress(ValidationError):
            return validate(value)
        try:
            return validate(whole(value))
        except ValidationError as error:
            fault = describe_fault(key, error.errors()[0])
            raise WordError(f"{self.owner}: {fault}", key) from None

    def _by_default(self, key: str, value: Any) -> Any:
        """With no annotation, the type of the default is all there is to go by."""
        default = self.named[key].default if key in self.named else None
        if isinstance(value, str) and isinstance(default, bool):  # "false" would be true
            fault = f"{key} is the text {value!r}, but should be true or false, unquoted"
            raise WordError(f"{self.owner}: {fault}", key)
        wants_int = key == "n" or type(default) is int
        return whole(value) if wants_int and np.isscalar(value) else value

    @cached_property
    def _validators(self) -> dict[str, TypeAdapter[Any]]:
        validators = {}
        for key, parameter in self.named.items():
            if parameter.annotation is not _EMPTY and not isinstance(parameter.annotation, str):
                try:
                    validators[key] = validator(parameter.annotation)
                except Exception:  # pydantic cannot check this type, so the target must
                    continue
        return validators


def describe_fault(key: str, fault: Mapping[str, Any]) -> str:
    """One of pydantic's complaints, as a sentence about this key."""
    value = fault["input"]
    if fault["type"] == "too_short":
        return f"{key} is empty"
    demand = fault["msg"].replace("Input should", "should").removeprefix("Value error, ")
    is_inside_list = any(type(step) is int for step in fault["loc"])
    if is_inside_list:
        sentence = f"{key} holds {value!r}, but it {demand}."
    else:
        sentence = f"{key} is {value!r}, but {demand}."
    if fault["type"] == "literal_error":
        choices = fault["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        if (advice := did_you_mean(value, choices)).startswith("Did"):
            return f"{sentence} {advice}"
    return sentence


def name_and_params(entry: Any) -> tuple[Any, dict[str, Any]]:
    """A strategy, an adversary or a problem is given alone, or in a table with its parameters."""
    if not isinstance(entry, Mapping):
        return entry, {}
    params = dict(entry)
    return params.pop("name", None), params


def label(name: str, params: Mapping[str, Any]) -> str:
    """A name with its parameters, as people read it."""
    listed = ", ".join(f"{key}={_readable(value)}" for key, value in params.items())
    return f"{name} ({listed})" if listed else name


def _readable(value: Any) -> str:
    if type(value) is int and value >= 10_000 and str(value).rstrip("0") == "1":
        return f"1e{len(str(value)) - 1}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def shown(params: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters as JSON values, by name. An object that has no JSON form shows its type."""

    def fallback(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        if isinstance(value, (set, frozenset)):
            return sorted(value, key=repr)
        if type(value).__module__.split(".")[0] in ("fractions", "pathlib", "datetime"):
            return str(value)
        return getattr(value, "__name__", type(value).__name__)

    as_json = json.loads(json.dumps(params, default=fallback, skipkeys=True))
    return dict(sorted(as_json.items()))
