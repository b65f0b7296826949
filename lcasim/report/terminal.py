"""A sweep's tables as plain text."""

import textwrap
from collections.abc import Iterator

from lcasim.evaluate import evaluator_of
from lcasim.record.schema import ExperimentRecord, SweepRecord
from lcasim.record.tables import mark_notes, sampling_note
from lcasim.record.views import Table
from lcasim.report.escaping import one_line

_WRAP_HEADER_AT = 22
_WRAP_LABEL_AT = 44


def verdicts(record: SweepRecord) -> str:
    """One line for each claim."""
    return "\n".join(
        f"{claim.name}: {claim.verdict.upper()} "
        f"({'as expected' if claim.verdict == claim.expected else 'EXPECTED ' + claim.expected}; "
        f"rests on {claim.basis}). Claim: {claim.statement} Evidence: {'; '.join(claim.evidence)}."
        for claim in record.claims
    )


def summary(record: SweepRecord, width: int, verbose: bool = True) -> str:
    if record.claims:
        return verdicts(record)
    return "\n\n".join((_in_full if verbose else _in_short)(record, width))


def _heading(experiment: ExperimentRecord) -> str:
    return one_line(": ".join(filter(None, (experiment.name, experiment.title))))


def _in_full(record: SweepRecord, width: int) -> Iterator[str]:
    if record.title:
        yield one_line(record.title)
    for experiment in record.experiments:
        evaluator, heading = evaluator_of(experiment), _heading(experiment)
        yield f"{heading}\n{'=' * min(width, len(heading))}"
        yield from (as_text(table, width) for table in evaluator.terminal_tables(verbose=True))
        for finding in evaluator.findings():
            lines = [f"{finding.heading}. {finding.opening}"]
            lines += [f"- {name} {text}" for name, text in finding.lines]
            yield "\n".join(wrap(line, width) for line in lines)


def _in_short(record: SweepRecord, width: int) -> Iterator[str]:
    findings, points, notes = [], [], []
    for experiment in record.experiments:
        evaluator = evaluator_of(experiment)
        tables = evaluator.terminal_tables(verbose=False)
        for table in tables:
            notes.append(table.footnote)
            table.caption, table.footnote = f"{experiment.name}: {table.caption}", ""
        if tables:
            yield "\n".join(as_text(table, width, compact=True) for table in tables)
        found = evaluator.findings()
        for finding in found:
            which = f", {finding.heading}" if len(found) > 1 else ""
            findings.append(f"{experiment.name}{which}: {finding.headline}")
        points += evaluator.points_shown()
    caveats = [sampling_note(points), *mark_notes(points)] if points else []
    caveats += _notes(record)
    footnote = " ".join(dict.fromkeys(filter(None, caveats + notes)))
    yield "\n".join(wrap(line, width) for line in (*findings, footnote) if line)


def _notes(record: SweepRecord) -> list[str]:
    """Each adversary's note once, with the tables that it is about unless that is all of them."""
    about: dict[str, list[str]] = {}
    for experiment in record.experiments:
        alike = len({setting.note for setting in experiment.settings}) == 1
        for setting in experiment.settings:
            about.setdefault(setting.note, []).append(experiment.name if alike else setting.label)
    if len(about) == 1:
        return list(about)
    return [f"[{', '.join(dict.fromkeys(names))}] {note}" for note, names in about.items() if note]


def wrap(text: str, width: int) -> str:
    return textwrap.fill(one_line(text), width, subsequent_indent="  ", break_on_hyphens=False)


def as_text(table: Table, width: int, compact: bool = False) -> str:
    """A table too wide for the terminal is cut into several, so that no figure is ever cropped."""
    from rich.cells import cell_len

    keys = 1 + (table.header[0] == "strategy")
    rows = [[_wrapped(name, _WRAP_HEADER_AT) for name in table.header]]
    for row, above in zip(table.rows, [[""], *table.rows], strict=False):
        shown = ["" if keys == 2 and row[0] == above[0] else row[0], *row[1:]]
        rows.append([_wrapped(cell, _WRAP_LABEL_AT) for cell in shown])
    widths = [
        max(cell_len(line) for cell in column for line in cell)
        for column in zip(*rows, strict=True)
    ]
    gap = next(
        (g for g in (3, 2) if sum(widths) + g * len(widths[1:]) <= width), 1 if compact else 2
    )

    def aligned(cell: list[str], line: int, column: int) -> str:
        text = cell[line] if line < len(cell) else ""
        padding = " " * (widths[column] - cell_len(text))
        return text + padding if column < table.text_columns else padding + text

    lines = []
    for columns in _fitting(widths, keys, gap, width):
        for cells in rows:
            for line in range(max(len(cells[column]) for column in columns)):
                lines.append((" " * gap).join(aligned(cells[c], line, c) for c in columns).rstrip())
            if cells is rows[0] and not compact:
                lines.append("-" * (sum(widths[column] + gap for column in columns) - gap))
    return "\n".join(
        filter(None, [wrap(table.caption, width), *lines, wrap(table.footnote, width)])
    )


def _wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(one_line(text), width, break_on_hyphens=False, break_long_words=False) or [
        ""
    ]


def _fitting(widths: list[int], keys: int, gap: int, width: int) -> Iterator[list[int]]:
    """Groups of columns that fit the width, each starting with the key columns."""
    group = list(range(keys))
    for column in range(keys, len(widths)):
        if len(group) > keys and sum(widths[c] + gap for c in (*group, column)) - gap > width:
            yield group
            group = list(range(keys))
        group.append(column)
    yield group
