"""A run's tables as plain text."""

import io
import textwrap
from collections.abc import Iterator

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from lcasim.experiment.record import Record
from lcasim.report.escaping import one_line
from lcasim.report.findings import findings
from lcasim.report.tables import Table, error_grid, full_table, threshold_tables

_GAP = 3
_WRAP_HEADER_AT = 22
_WRAP_LABEL_AT = 40


def verdicts(record: Record) -> str:
    """One line for each claim."""
    return "\n".join(
        f"{claim.name}: {claim.verdict.upper()} "
        f"({'as expected' if claim.verdict == claim.expected else 'EXPECTED ' + claim.expected}; "
        f"rests on {claim.basis}). Claim: {claim.statement} Evidence: {'; '.join(claim.evidence)}."
        for claim in record.claims
    )


def summary(record: Record, width: int) -> str:
    if record.claims:
        return verdicts(record)
    blocks = [one_line(record.title)] if record.title else []
    for experiment in record.experiments:
        heading = one_line(": ".join(filter(None, (experiment.name, experiment.title))))
        blocks.append(f"{heading}\n{'=' * min(width, len(heading))}")
        if experiment.target_error is not None:
            blocks += [as_text(table, width) for table in threshold_tables(experiment)]
            continue
        panels = [panel for panel in experiment.panels if any(s.points for s in panel.series)]
        for panel, finding in zip(panels, findings(experiment), strict=True):
            table = full_table(panel, ("mean cost",)) if panel.whole else error_grid(panel)
            sentences = [finding.opening, *(f"- {name} {text}" for name, text in finding.lines)]
            blocks.append("\n".join([as_text(table, width), *(wrap(s, width) for s in sentences)]))
    return "\n\n".join(blocks)


def wrap(text: str, width: int) -> str:
    return textwrap.fill(one_line(text), width, subsequent_indent="  ", break_on_hyphens=False)


def as_text(table: Table, width: int) -> str:
    """A table too wide for the terminal is cut into several, so that no figure is ever cropped."""
    header = [_wrapped(name, _WRAP_HEADER_AT) for name in table.header]
    rows = [[_wrapped(cell, _WRAP_LABEL_AT) for cell in row] for row in table.rows]
    keys = 2 if table.header[0] == "strategy" else 1
    if keys == 2:
        for row, above in zip(rows[1:], table.rows, strict=False):
            row[0] = "" if row[0] == _wrapped(above[0], _WRAP_LABEL_AT) else row[0]
    widths = [
        _GAP + max(len(line) for cell in column for line in cell.split("\n"))
        for column in zip(header, *rows, strict=True)
    ]
    console = Console(file=(text := io.StringIO()), width=10_000, color_system=None)
    for columns in _fitting(widths, keys, width):
        part = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column in columns:
            is_text = column == 0 and keys == 2
            part.add_column(Text(header[column]), justify="left" if is_text else "right")
        for row in rows:
            part.add_row(*(Text(row[column]) for column in columns))
        console.print(part)
    lines = [line.rstrip().replace("─", "-") for line in text.getvalue().splitlines()]
    return "\n".join(
        filter(None, [wrap(table.caption, width), *lines, wrap(table.footnote, width)])
    )


def _wrapped(text: str, width: int) -> str:
    return textwrap.fill(one_line(text), width, break_on_hyphens=False, break_long_words=False)


def _fitting(widths: list[int], keys: int, width: int) -> Iterator[list[int]]:
    """Groups of columns that fit the width, each starting with the key columns."""
    group = list(range(keys))
    for column in range(keys, len(widths)):
        if len(group) > keys and sum(widths[c] for c in (*group, column)) - _GAP > width:
            yield group
            group = list(range(keys))
        group.append(column)
    yield group
