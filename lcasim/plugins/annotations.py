"""Read a config's values as the types that a signature names."""

import os
import re
from collections import abc
from contextlib import suppress
from enum import Enum
from fractions import Fraction
from functools import partial
from pathlib import Path
from types import UnionType
from typing import Annotated, Any, Union, get_args, get_origin

import numpy as np
from pydantic import ConfigDict, PlainValidator, Strict, TypeAdapter, ValidationInfo


def validator(annotation: Any) -> TypeAdapter[Any]:
    """Its context is the folder from which relative paths start."""
    return TypeAdapter(_for_configs(annotation), config=ConfigDict(arbitrary_types_allowed=True))


def whole(value: Any) -> Any:
    """With ints for whole floats such as 1e6, and Python's numbers for NumPy's, at any depth."""
    if isinstance(value, (list, dict)):
        return (
            list(map(whole, value))
            if isinstance(value, list)
            else {k: whole(v) for k, v in value.items()}
        )
    value = value.item() if isinstance(value, np.generic) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _for_configs(annotation: Any) -> Any:
    """The type, with each part read as a config writes it, where pydantic would do otherwise."""
    origin, parts = get_origin(annotation) or annotation, get_args(annotation)
    if annotation in (int, float):  # or a list could hold "1" and true
        return Annotated[annotation, Strict()]
    if annotation in (Path, Fraction) or (
        isinstance(annotation, type) and issubclass(annotation, Enum)
    ):
        return Annotated[Any, PlainValidator(partial(_converted, annotation))]
    if origin in (abc.Iterable, abc.Iterator, abc.Generator, abc.Collection):
        # pydantic would give an iterator, which is empty after the first run.
        item = validator(parts[0] if parts else Any)
        return Annotated[Any, PlainValidator(partial(_listed, item))]
    if origin is Annotated:
        return Annotated[(_for_configs(parts[0]), *parts[1:])]
    if origin in (Union, UnionType):
        return Union[tuple(map(_for_configs, parts))]  # noqa: UP007
    is_container = isinstance(origin, type) and issubclass(origin, abc.Collection)
    return origin[tuple(map(_for_configs, parts))] if parts and is_container else annotation


def _listed(item: TypeAdapter[Any], value: Any, info: ValidationInfo) -> list[Any]:
    if not isinstance(value, abc.Iterable):
        raise ValueError("should be a list. For one list and not a grid, write [[1, 2]]")
    return [
        item.validate_python(whole(p) if isinstance(p, np.generic) else p, context=info.context)
        for p in value
    ]


def _converted(kind: Any, value: Any, info: ValidationInfo) -> Any:
    if kind is Path and isinstance(value, (str, Path)):
        return Path(info.context or "") / os.path.expanduser(value)
    if issubclass(kind, Enum):
        by_value = (
            m
            for m in kind
            if m.value == value and isinstance(value, bool) == isinstance(m.value, bool)
        )
        by_name = (m for m in kind if m is value or m.name == value)
        for member in (*by_value, *by_name):
            return member
        raise ValueError(f"should be one of {', '.join(repr(member.value) for member in kind)}")
    if kind is Fraction:
        with suppress(ValueError, ZeroDivisionError):
            if not re.search(r"e[-+]?\d{4}", str(value), re.IGNORECASE):
                return Fraction(str(value))  # 0.1 is a tenth, as it was typed
    raise ValueError(
        "should be a path" if kind is Path else 'should be a number, or a fraction such as "1/3"'
    )
