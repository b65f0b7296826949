"""Tell whether a scan's predicate is elementwise, so that one record can stand for its copies.

Code that only compares and computes is so by its text. Other code is run on `_Column`s, which
admit nothing but elementwise operations. Code that turns them into plain arrays or loops over them
is beyond that proof, and can only be tested.
"""

import dis
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from types import CodeType, FunctionType
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

Predicate = Callable[[NDArray[Any], NDArray[Any]], Any]
Mask = NDArray[np.bool_]

# No call, attribute, subscript or loop. An instruction of a later Python merely counts as unknown.
_PLAIN_STEP = re.compile(
    r"RESUME|NOP|NOT_TAKEN|COPY.*|SWAP|POP_TOP|TO_BOOL|RETURN_(VALUE|CONST)|STORE_FAST.*|UNARY_.*"
    r"|LOAD_(FAST.*|CONST|SMALL_INT|DEREF|GLOBAL)|COMPARE_OP|BINARY_OP|(POP_)?JUMP_(FORWARD|IF).*"
)
# NumPy's elementwise functions that are not ufuncs, and those that look one argument up in others.
_ELEMENTWISE = {"isclose", "where", "clip", "round", "around", "nan_to_num", "astype", "copy"}
_ELEMENTWISE |= {"zeros_like", "ones_like", "full_like"}
_LOOKUPS = {"isin": 0, "in1d": 0, "digitize": 0, "interp": 0, "searchsorted": 1}
# What can depend on the window's length, which is what a stand-in window gets wrong.
_COUNTING = re.compile(r"len|size|shape|enumerate|a?range|(nan|cum)?(sum|mean|std|var)|average")
_STAND_IN = 1000


class NotElementwise(BaseException):
    """The predicate looks across its window. No `except Exception` in it may hide that."""


class Opaque(NotElementwise):
    """The predicate took its arguments out of sight."""


def matching(where: Predicate, profit: NDArray[Any], weight: NDArray[Any]) -> Mask:
    mask = np.asarray(where(profit, weight))
    if mask.dtype != bool or mask.shape not in (profit.shape, ()):
        raise TypeError(
            "scan's where(profit, weight) must give True or False for each item, "
            f"got {mask.dtype} of shape {mask.shape}"
        )
    return mask if mask.shape else np.full(profit.shape, mask)


@lru_cache(maxsize=256)
def is_plain(code: CodeType) -> bool:
    steps = dis.get_instructions(code)
    return all(_PLAIN_STEP.fullmatch(s.opname) and s.argrepr not in ("@", "[]") for s in steps)


@dataclass(frozen=True, slots=True)
class Traced:
    """The same predicate, which raises `NotElementwise` unless it is proven to be elementwise."""

    where: Predicate

    def __call__(self, profit: NDArray[Any], weight: NDArray[Any]) -> Any:
        columns: Any = _Column(profit), _Column(weight)
        return _operand(self.where(*columns))


class Tested(Traced):
    """The same for an opaque one: it must answer alike alone, and in a stand-in window."""

    def __call__(self, profit: NDArray[Any], weight: NDArray[Any]) -> Any:
        mask = matching(self.where, profit, weight)
        each = np.arange(len(mask))
        crowd = np.repeat(each[-1:], _STAND_IN)  # a sparse instance gives its default last
        windows = [np.concatenate([crowd, each[::-1], crowd, each]), *each[-8:, None]]
        if _may_count(self.where) or any(
            (matching(self.where, profit[w], weight[w]) != mask[w]).any() for w in windows
        ):
            raise NotElementwise
        return mask


def _may_count(where: Any) -> bool:
    """Whether this code, or a function of the user's that it names, could count its window."""
    reached: list[Any] = [where]
    for part in reached:
        found: list[Any] = []
        if isinstance(part, FunctionType) and not str(part.__module__).startswith("numpy"):
            codes = [part.__code__]
            for code in codes:
                codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
                if any(map(_COUNTING.fullmatch, code.co_names)):
                    return True
                found += map(part.__globals__.get, code.co_names)
            found += [cell.cell_contents for cell in part.__closure__ or ()]
        elif callable(part):
            inner = part.func if isinstance(part, partial) else type(part).__call__
            found = [getattr(part, "__func__", inner)]
        reached += [f for f in found if callable(f) and not any(f is seen for seen in reached)]
    return False


def _operand(value: Any) -> Any:
    """A column's values, or a constant. Any other array would tell items apart by position."""
    if isinstance(value, _Column):
        return value.values
    if isinstance(value, tuple):  # a ufunc's `out`
        return tuple(map(_operand, value))
    if np.size(value) != 1:
        raise NotElementwise
    return value


def _refusal(kind: type[NotElementwise]) -> Callable[..., NoReturn]:
    def refuse(*_: Any, **__: Any) -> NoReturn:
        raise kind

    return refuse


class _Column(NDArrayOperatorsMixin):
    """Profits or weights, or what has been computed from them item by item."""

    ndim = 1
    __len__ = __bool__ = _refusal(NotElementwise)
    __array__ = __iter__ = tolist = _refusal(Opaque)

    def __init__(self, values: NDArray[Any]) -> None:
        self.values, self.dtype = values, values.dtype

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if name not in _ELEMENTWISE:
            raise NotElementwise
        return lambda *args, **options: _apply(getattr(self.values, name), args, options)

    def __getitem__(self, key: Any, *_: Any) -> NoReturn:
        raise Opaque if isinstance(key, (_Column, tuple)) else NotElementwise

    __setitem__ = __getitem__

    def __array_ufunc__(self, ufunc: Any, method: str, *args: Any, **options: Any) -> Any:
        if method != "__call__" or ufunc.signature:
            raise NotElementwise
        return _apply(ufunc, args, options)

    def __array_function__(self, function: Any, _: Any, args: Any, options: Any) -> Any:
        name = function.__name__
        if name in _ELEMENTWISE and (name != "where" or len(args) == 3):
            return _apply(function, args, options)
        if name in _LOOKUPS:  # a column among the others refuses to be read
            place = _LOOKUPS[name]
            return _Column(
                function(*args[:place], _operand(args[place]), *args[place + 1 :], **options)
            )
        raise Opaque if isinstance(args[0], (list, tuple)) else NotElementwise


def _apply(function: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    result = function(*map(_operand, args), **{k: _operand(v) for k, v in options.items()})
    return tuple(map(_Column, result)) if isinstance(result, tuple) else _Column(result)
