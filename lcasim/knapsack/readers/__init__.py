"""Read knapsack files, telling the layout from the content. See docs/files.md."""

from collections.abc import Callable
from os import PathLike

from lcasim.files.lines import Lines, is_comment, is_title, quoted
from lcasim.knapsack.dense import Knapsack
from lcasim.knapsack.numbers import Number
from lcasim.knapsack.readers import bare, burkardt, pisinger, table
from lcasim.knapsack.readers.entry import Entry, Fields
from lcasim.model.errors import InputError, did_you_mean

__all__ = ["LAYOUTS", "detect", "read_entries", "read_knapsack", "unknown_layout"]

LAYOUTS: dict[str, Callable[[Lines], list[Fields]]] = {
    "kplib": bare.read_kplib,
    "pairs": bare.read_pairs,
    "pisinger": pisinger.read_pisinger,
    "jooken": bare.read_jooken,
    "burkardt": burkardt.read_burkardt,
    "table": table.read_table,
}


def read_knapsack(
    path: str | PathLike[str],
    *,
    instance: int | str | None = None,
    format: str | None = None,
    capacity: Number | None = None,
) -> Knapsack:
    """The knapsack instance in a file.

    A bad file raises `InputError`, and whatever is skipped or replaced is told by a `UserWarning`.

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
    if format is not None and format not in LAYOUTS:
        raise InputError(f"{format!r} is not a knapsack format. {did_you_mean(format, LAYOUTS)}")
    lines = Lines.read(path)
    layout = format or detect(lines)
    if layout is None:
        raise unknown_layout(lines, list(LAYOUTS))
    return _choose(LAYOUTS[layout](lines), instance, lines).entry(capacity).knapsack


def read_entries(lines: Lines, layout: str, capacity: Number | None = None) -> list[Entry]:
    """Every instance in a file, with what the file says about it."""
    return [fields.entry(capacity) for fields in LAYOUTS[layout](lines)]


def detect(lines: Lines) -> str | None:
    if pisinger.matches(lines):
        return "pisinger"
    if burkardt.matches(lines):
        return "burkardt"
    if bare.is_multidimensional(lines):
        raise InputError(
            f"{lines.path}: this is a multidimensional knapsack, in OR-Library's layout. "
            "lcasim's knapsacks have one weight for each item, and one capacity."
        )
    header = table.find_header(lines)
    if header is None:
        layout = bare.detect(lines)
        lacks_a_column = layout == "pairs" and table.names_one_column(lines)
        return "table" if lacks_a_column and not bare.count_agrees(lines) else layout
    text = lines.texts[header.row]
    # A comment or title such as "n capacity, then profit weight" describes a bare layout.
    if is_comment(text) or (header.separator == " " and len(header.names) > 2):
        layout = bare.detect(lines)
        if layout and (layout != "pairs" or bare.count_agrees(lines)):
            return layout
    return "table"


def unknown_layout(lines: Lines, layouts: list[str]) -> InputError:
    rows = lines[:1000].without_comments() or lines
    hint = ""
    if is_title(rows.texts[0]):
        hint = " A table needs a header with a profit (or value) column and a weight column."
    return rows.error(
        0,
        f"no known layout begins with {quoted(rows.texts[0])} and goes on as this file does.{hint} "
        f"To be told what does not fit, give the option `format`: {', '.join(layouts)}.",
    )


def _choose(found: list[Fields], instance: int | str | None, lines: Lines) -> Fields:
    if instance is None and len(found) == 1:
        return found[0]
    named = [fields for fields in found if instance is not None and fields.name == instance]
    if len(named) == 1:
        return named[0]
    if not named and str(instance).isdecimal() and 1 <= int(str(instance)) <= len(found):
        return found[int(str(instance)) - 1]
    if instance is None:
        cause = f"the file holds {len(found):,} instances"
    else:
        cause = f"{'more than one' if named else 'no'} instance is {instance!r}"
    names = [quoted(fields.name) for fields in found if fields.name]
    by_name = f", or to a name: {', '.join(names[:3])}{', ...' * (len(names) > 3)}" if names else ""
    raise InputError(
        f"{lines.path}: {cause}. Set `instance` to a position from 1 to {len(found):,}{by_name}"
    )
