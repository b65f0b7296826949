"""The oracle calls of one run, as `replay` prints them."""

import reprlib
from collections import Counter, deque
from typing import Any

import numpy as np

from lcasim.audit.calls import Call

_FIRST_CALLS_SHOWN = 12
_LAST_CALLS_SHOWN = 4
_ENTRIES_SHOWN = 5  # of an array
_LONGEST_VALUE = 200  # characters
#: Strategies read these all the time, and the rest of the replay states them.
_NOT_SHOWN = {"n", "budget", "remaining", "capacity"}


class CallLog:
    """The first and the last calls in full, and a count of those in between."""

    def __init__(self) -> None:
        self._first: list[str] = []
        self._last: deque[str] = deque(maxlen=_LAST_CALLS_SHOWN)
        self._counts: Counter[str] = Counter()

    def note(self, call: Call) -> None:
        is_attribute_read_again = call.arguments is None and call.name in self._counts
        if call.name in _NOT_SHOWN or is_attribute_read_again:
            return
        self._counts[call.name] += 1
        if len(self._first) < _FIRST_CALLS_SHOWN:
            self._first.append(_line(call))
        else:
            self._last.append(_line(call))

    def lines(self) -> list[str]:
        lines = list(self._first)
        hidden = self._counts.total() - len(self._first) - len(self._last)
        if hidden:
            kinds = ", ".join(f"{count:,} {name}" for name, count in self._counts.most_common())
            lines.append(f"  ... {hidden:,} more calls (in all: {kinds})")
        return lines + list(self._last)


def _line(call: Call) -> str:
    written = call.name
    if call.arguments is not None:
        arguments = [brief(argument) for argument in call.arguments]
        arguments += [f"{key}={brief(value)}" for key, value in call.keywords.items()]
        written += f"({', '.join(arguments)})"
    cost = f"cost {call.charge:,}" if call.charge else "free"
    return f"  {written} -> {brief(call.reply)}   [{cost}]"


def brief(value: Any) -> str:
    """Any value, on part of a line."""
    if isinstance(value, np.ndarray):
        entries = [str(entry) for entry in value.ravel()[:_ENTRIES_SHOWN].tolist()]
        if value.size > _ENTRIES_SHOWN:
            entries.append(f"... ({value.size:,} in all)")
        return f"[{', '.join(entries)}]"
    if type(value) is tuple:  # a named tuple reads better with its names
        return f"({', '.join(map(brief, value))})"
    if isinstance(value, Exception):
        return f"{type(value).__name__}: {value}"
    if isinstance(value, np.random.Generator):
        return "a generator"
    if isinstance(value, (list, dict, set)):
        return reprlib.repr(value)
    if isinstance(value, np.generic):
        value = value.item()
    text = getattr(value, "__name__", None) or repr(value)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."
