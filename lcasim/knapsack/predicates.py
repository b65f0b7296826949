"""Tell whether a scan's predicate is elementwise, so that one record can stand for its copies.

A predicate is elementwise if its answer for an item depends on that item's record alone. There are
three ways to find out, from the cheapest to the weakest:

1. `is_plain_code` reads its bytecode. Code that only compares and computes is elementwise.
2. `TracedPredicate` runs it on arrays that admit nothing but elementwise operations.
3. Code that converts its arguments to NumPy arrays, or loops over them, escapes that proof.
   `TestedPredicate` tests it, by comparing its answers in several windows.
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

# The instructions that make no call, read no attribute or subscript, and do not loop. One that a
# later Python adds is not listed, so code that uses it is traced instead.
_PLAIN_INSTRUCTION = re.compile(
    r"RESUME|NOP|NOT_TAKEN|COPY.*|SWAP|POP_TOP|TO_BOOL|RETURN_(VALUE|CONST)|STORE_FAST.*|UNARY_.*"
    r"|LOAD_(FAST.*|CONST|SMALL_INT|DEREF|GLOBAL)|COMPARE_OP|BINARY_OP|(POP_)?JUMP_(FORWARD|IF).*"
)
_OPERATORS_ACROSS_ITEMS = ("@", "[]")
# NumPy's functions and methods that are elementwise without being ufuncs.
_ELEMENTWISE_FUNCTIONS = {
    "around",
    "astype",
    "clip",
    "copy",
    "full_like",
    "isclose",
    "nan_to_num",
    "ones_like",
    "round",
    "where",
    "zeros_like",
}
# NumPy's functions that look up each element of one argument in the others, with its position.
_LOOKUP_FUNCTIONS = {"isin": 0, "in1d": 0, "digitize": 0, "interp": 0, "searchsorted": 1}
# Names whose result can depend on the window's length. No test on a shorter window would tell.
_COUNTING_NAME = re.compile(
    r"len|size|shape|enumerate|a?range|(nan|cum)?(sum|mean|std|var)|average"
)
_COPIES_IN_TEST_WINDOW = 1000
_RECORDS_TESTED_ALONE = 8


class NotElementwise(BaseException):
    """The predicate looks across its window. Its own `except Exception` cannot hide this."""


class CannotTrace(NotElementwise):
    """The predicate converted its arguments, so tracing cannot tell whether it is elementwise."""


def every_item(profit: NDArray[Any], weight: NDArray[Any]) -> bool:
    return True


def matching(where: Predicate, profit: NDArray[Any], weight: NDArray[Any]) -> Mask:
    """The predicate's answer for each item. A single True or False stands for all of them."""
    mask = np.asarray(where(profit, weight))
    if mask.dtype != bool or mask.shape not in (profit.shape, ()):
        raise TypeError(
            "scan's where(profit, weight) must give True or False for each item, "
            f"got {mask.dtype} of shape {mask.shape}"
        )
    if mask.ndim == 0:
        return np.full(profit.shape, mask)
    return mask


@lru_cache(maxsize=256)
def is_plain_code(code: CodeType) -> bool:
    """Whether this code only compares and computes."""
    for instruction in dis.get_instructions(code):
        if not _PLAIN_INSTRUCTION.fullmatch(instruction.opname):
            return False
        if instruction.argrepr in _OPERATORS_ACROSS_ITEMS:
            return False
    return True


@dataclass(frozen=True, slots=True)
class GuardedPredicate:
    """Answers as `where` does, or raises `NotElementwise`."""

    where: Predicate


class TracedPredicate(GuardedPredicate):
    """It answers only if every operation of `where` on its arguments is elementwise."""

    def __call__(self, profit: NDArray[Any], weight: NDArray[Any]) -> Any:
        traced_profit: Any = _TracedArray(profit)
        traced_weight: Any = _TracedArray(weight)
        return _unwrapped(self.where(traced_profit, traced_weight))


class TestedPredicate(GuardedPredicate):
    """It answers only if `where` gives a record the same answer alone and in a long window."""

    def __call__(self, profit: NDArray[Any], weight: NDArray[Any]) -> Any:
        mask = matching(self.where, profit, weight)
        if _may_count_its_window(self.where):
            raise NotElementwise
        for window in _test_windows(len(mask)):
            if (matching(self.where, profit[window], weight[window]) != mask[window]).any():
                raise NotElementwise
        return mask


def _test_windows(record_count: int) -> list[NDArray[np.intp]]:
    """Other windows that hold the same records, each as a list of the records' positions."""
    records = np.arange(record_count)
    # A sparse instance gives its default record last, and its real window is full of that one.
    defaults = np.repeat(records[-1:], _COPIES_IN_TEST_WINDOW)
    long_window = np.concatenate([defaults, records[::-1], defaults, records])
    single_records = [np.array([record]) for record in records[-_RECORDS_TESTED_ALONE:]]
    return [long_window, *single_records]


def _may_count_its_window(where: Predicate) -> bool:
    """Whether this code, or any function that it reaches outside NumPy, uses a counting name."""
    waiting: list[Any] = [where]
    visited = {}  # by id, since a callable need not be hashable
    while waiting:
        function = waiting.pop()
        if not callable(function) or id(function) in visited:
            continue
        visited[id(function)] = function
        if isinstance(function, FunctionType) and not str(function.__module__).startswith("numpy"):
            names = _names_in(function.__code__)
            if any(_COUNTING_NAME.fullmatch(name) for name in names):
                return True
            waiting += [function.__globals__.get(name) for name in names]
            waiting += [cell.cell_contents for cell in function.__closure__ or ()]
        elif hasattr(function, "__func__"):  # a bound method
            waiting.append(function.__func__)
        elif isinstance(function, partial):
            waiting.append(function.func)
        else:
            waiting.append(type(function).__call__)
    return False


def _names_in(code: CodeType) -> list[str]:
    """The globals and attributes that this code names, with those of the code nested in it."""
    names = list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            names += _names_in(constant)
    return names


class _TracedArray(NDArrayOperatorsMixin):
    """Profits or weights, or what has been computed from them item by item."""

    ndim = 1

    def __init__(self, values: NDArray[Any]) -> None:
        self.values = values
        self.dtype = values.dtype

    def _refuse_as_across_items(self, *args: Any, **options: Any) -> NoReturn:
        raise NotElementwise

    def _refuse_as_untraceable(self, *args: Any, **options: Any) -> NoReturn:
        raise CannotTrace

    __len__ = __bool__ = _refuse_as_across_items
    __array__ = __iter__ = tolist = _refuse_as_untraceable

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if name not in _ELEMENTWISE_FUNCTIONS:
            raise NotElementwise
        return lambda *args, **options: _traced_call(getattr(self.values, name), args, options)

    def __getitem__(self, key: Any, *_: Any) -> NoReturn:
        # A mask or a new axis may be part of elementwise code. A position or a slice is not.
        if isinstance(key, (_TracedArray, tuple)):
            raise CannotTrace
        raise NotElementwise

    __setitem__ = __getitem__

    def __array_ufunc__(self, ufunc: Any, method: str, *args: Any, **options: Any) -> Any:
        # Other methods are reductions, and a ufunc with a signature is one such as `matmul`.
        if method != "__call__" or ufunc.signature:
            raise NotElementwise
        return _traced_call(ufunc, args, options)

    def __array_function__(self, function: Any, _: Any, args: Any, options: Any) -> Any:
        name = function.__name__
        gives_positions = name == "where" and len(args) != 3
        if name in _ELEMENTWISE_FUNCTIONS and not gives_positions:
            return _traced_call(function, args, options)
        if name in _LOOKUP_FUNCTIONS:
            # Only the elements looked up are unwrapped. A traced array as the table is refused.
            arguments = list(args)
            position = _LOOKUP_FUNCTIONS[name]
            arguments[position] = _unwrapped(arguments[position])
            return _TracedArray(function(*arguments, **options))
        if isinstance(args[0], (list, tuple)):  # as in np.any([a, b], axis=0)
            raise CannotTrace
        raise NotElementwise


def _traced_call(function: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
    """Call an elementwise function on the arrays behind its arguments, and trace its result."""
    plain_args = [_unwrapped(argument) for argument in args]
    plain_options = {name: _unwrapped(option) for name, option in options.items()}
    result = function(*plain_args, **plain_options)
    if isinstance(result, tuple):
        return tuple(_TracedArray(part) for part in result)
    return _TracedArray(result)


def _unwrapped(value: Any) -> Any:
    """A traced array's values, or a constant. Any other array tells items apart by position."""
    if isinstance(value, _TracedArray):
        return value.values
    if isinstance(value, tuple):  # a ufunc's `out`
        return tuple(_unwrapped(part) for part in value)
    if np.size(value) != 1:
        raise NotElementwise
    return value
