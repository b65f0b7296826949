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
    if isinstance(value, list):
        return [whole(part) for part in value]
    if isinstance(value, dict):
        return {key: whole(part) for key, part in value.items()}
    value = value.item() if isinstance(value, np.generic) else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _for_configs(annotation: Any) -> Any:
    """The type, with each part read as a config writes it, where pydantic would do otherwise."""
    origin = get_origin(annotation) or annotation
    parts = get_args(annotation)
    if annotation in (int, float):  # or a list could hold "1" and true
        return Annotated[annotation, Strict()]
    if annotation is Path:
        return Annotated[Any, PlainValidator(_as_path)]
    if annotation is Fraction:
        return Annotated[Any, PlainValidator(_as_fraction)]
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        return Annotated[Any, PlainValidator(partial(_as_member, annotation))]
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


def _as_path(value: Any, info: ValidationInfo) -> Path:
    if not isinstance(value, (str, Path)):
        raise ValueError("should be a path")
    return Path(info.context or "") / os.path.expanduser(value)


def _as_fraction(value: Any, info: ValidationInfo) -> Fraction:
    has_huge_exponent = re.search(r"e[-+]?\d{4}", str(value), re.IGNORECASE)
    if not has_huge_exponent:
        with suppress(ValueError, ZeroDivisionError):
            return Fraction(str(value))  # 0.1 is a tenth, as it was typed
    raise ValueError('should be a number, or a fraction such as "1/3"')


def _as_member(kind: type[Enum], value: Any, info: ValidationInfo) -> Enum:
    """By its value, or else by its name."""
    for member in kind:
        is_same_type = isinstance(value, bool) == isinstance(member.value, bool)  # since 1 == True
        if member.value == value and is_same_type:
            return member
    for member in kind:
        if member is value or member.name == value:
            return member
    raise ValueError(f"should be one of {', '.join(repr(member.value) for member in kind)}")
