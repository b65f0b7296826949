"""Read knapsack files, detecting the layout from the content. See docs/files.md."""

from collections.abc import Callable
from os import PathLike

from lcasim.files.lines import Lines
from lcasim.files.loading import refusing_if_memory_runs_out
from lcasim.files.messages import quoted
from lcasim.knapsack.dense import Knapsack
from lcasim.knapsack.numbers import Number
from lcasim.knapsack.readers import bare, burkardt, pisinger, table
from lcasim.knapsack.readers.detection import likely_layout, unknown_layout_error
from lcasim.knapsack.readers.instances import InstanceText, ParsedInstance
from lcasim.model.errors import InputError, did_you_mean

#: The reader for each value of the option `format`.
READERS: dict[str, Callable[[Lines], list[InstanceText]]] = {
    "kplib": bare.read_kplib,
    "pairs": bare.read_pairs,
    "pisinger": pisinger.read_pisinger,
    "jooken": bare.read_jooken,
    "burkardt": burkardt.read_burkardt,
    "table": table.read_table,
}
_NAMES_SHOWN = 3


def read_knapsack(
    path: str | PathLike[str],
    *,
    instance: int | str | None = None,
    format: str | None = None,
    capacity: Number | None = None,
) -> Knapsack:
    """The knapsack instance in a file.

    A bad file raises `InputError`, and whatever is skipped or replaced gets a `UserWarning`.

    Parameters
    ----------
    path
        The file, which may be compressed with gzip, bzip2 or xz.
    instance
        Which one, in a file of many: a position counted from 1, or a name.
    format
        Overrules the detected layout: kplib, pairs, pisinger, jooken, burkardt or table.
    capacity
        Supplies a missing capacity, or replaces the file's.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("camp.csv").write_text("value,weight\\n60,1\\n100,2\\n120,3\\n")
    >>> lcasim.read_knapsack("camp.csv", capacity=3).n
    3
    """
    if format is not None and format not in READERS:
        raise InputError(f"{format!r} is not a knapsack format. {did_you_mean(format, READERS)}")
    with refusing_if_memory_runs_out(path):
        lines = Lines.read(path)
        layout = format or detect_layout(lines)
        chosen = _choose_instance(READERS[layout](lines), instance, lines)
        return chosen.parse(capacity).knapsack


def detect_layout(lines: Lines) -> str:
    layout = likely_layout(lines)
    if layout is None:
        raise unknown_layout_error(lines, READERS)
    bare.ask_if_capacity_is_first(lines, layout)
    return layout


def read_instances(
    lines: Lines, layout: str, capacity: Number | None = None
) -> list[ParsedInstance]:
    """Every instance in a file."""
    return [text.parse(capacity) for text in READERS[layout](lines)]


def _choose_instance(
    instances: list[InstanceText], choice: int | str | None, lines: Lines
) -> InstanceText:
    """The instance that has `choice` as its name, or else as its position."""
    if choice is None:
        if len(instances) == 1:
            return instances[0]
        raise _choice_error(f"the file holds {len(instances):,} instances", instances, lines)
    named = [instance for instance in instances if instance.name == choice]
    if len(named) == 1:
        return named[0]
    if named:
        raise _choice_error(f"more than one instance is {choice!r}", instances, lines)
    if str(choice).isdecimal() and 1 <= int(choice) <= len(instances):
        return instances[int(choice) - 1]
    raise _choice_error(f"no instance is {choice!r}", instances, lines)


def _choice_error(cause: str, instances: list[InstanceText], lines: Lines) -> InputError:
    advice = f"Set `instance` to a position from 1 to {len(instances):,}"
    names = [quoted(instance.name) for instance in instances if instance.name]
    if names:
        advice += f", or to a name: {', '.join(names[:_NAMES_SHOWN])}"
    if len(names) > _NAMES_SHOWN:
        advice += ", ..."
    return InputError(f"{lines.path}: {cause}. {advice}")
