"""A run's results as plain text."""

import textwrap
from dataclasses import replace

from lcasim.evaluate import evaluator_of
from lcasim.model.text_table import column_widths, format_table, table_width
from lcasim.record.schema import ClaimRecord, ExperimentRecord, SweepRecord
from lcasim.record.tables import mark_notes, sampling_note
from lcasim.record.views import Table
from lcasim.report.columns import count_key_columns, groups_that_fit
from lcasim.report.escaping import one_line, split_into_sentences

_WIDEST_HEADING = 22
_WIDEST_CELL = 44
_ROOMY_GAP = 3


def summary(record: SweepRecord, width: int, verbose: bool = True) -> str:
    """The tables and findings of a run, in lines of at most `width` characters."""
    if record.claims:
        return verdicts(record)
    paragraphs = _in_full(record, width) if verbose else _in_short(record, width)
    return "\n\n".join(paragraphs)


def verdicts(record: SweepRecord) -> str:
    """One line for each claim."""
    return "\n".join(_verdict(claim) for claim in record.claims)


def _verdict(claim: ClaimRecord) -> str:
    expectation = "as expected" if claim.verdict == claim.expected else f"EXPECTED {claim.expected}"
    return (
        f"{claim.name}: {claim.verdict.upper()} ({expectation}; rests on {claim.basis}). "
        f"Claim: {claim.statement} Evidence: {'; '.join(claim.evidence)}."
    )


def _in_full(record: SweepRecord, width: int) -> list[str]:
    paragraphs = []
    if record.title:
        paragraphs.append(one_line(record.title))
    for experiment in record.experiments:
        evaluator = evaluator_of(experiment)
        paragraphs.append(_underlined_heading(experiment, width))
        for table in evaluator.terminal_tables(verbose=True):
            paragraphs.append(as_text(table, width))
        for finding in evaluator.findings():
            lines = [f"{finding.heading}. {finding.opening}"]
            lines += [f"- {strategy} {text}" for strategy, text in finding.lines]
            paragraphs.append(_wrap_each(lines, width))
    return paragraphs


def _underlined_heading(experiment: ExperimentRecord, width: int) -> str:
    heading = f"{experiment.name}: {experiment.title}" if experiment.title else experiment.name
    heading = one_line(heading)
    return heading + "\n" + "=" * min(width, len(heading))


def _in_short(record: SweepRecord, width: int) -> list[str]:
    """All the tables, then one sentence for each setting, and then one footnote for them all."""
    paragraphs = []
    headlines = []
    footnotes = []
    for experiment in record.experiments:
        texts = []
        for table in evaluator_of(experiment).terminal_tables(verbose=False):
            footnotes += split_into_sentences(
                table.footnote
            )  # Tables share some, which are said once.
            named = replace(table, caption=f"{experiment.name}: {table.caption}", footnote="")
            texts.append(as_text(named, width, compact=True))
        if texts:
            paragraphs.append("\n".join(texts))
        headlines += _headlines(experiment)

    notes = [*_notes_on_errors(record), *_notes_of_adversaries(record), *footnotes]
    footnote = " ".join(dict.fromkeys(note for note in notes if note))
    paragraphs.append(_wrap_each([*headlines, footnote], width))
    return paragraphs


def _headlines(experiment: ExperimentRecord) -> list[str]:
    findings = evaluator_of(experiment).findings()
    if len(findings) == 1:
        return [f"{experiment.name}: {findings[0].headline}"]
    return [f"{experiment.name}, {finding.heading}: {finding.headline}" for finding in findings]


def _notes_on_errors(record: SweepRecord) -> list[str]:
    points = []
    for experiment in record.experiments:
        points += evaluator_of(experiment).points_shown()
    if not points:
        return []
    return [sampling_note(points), *mark_notes(points)]


def _notes_of_adversaries(record: SweepRecord) -> list[str]:
    """Each sentence of the notes once, with the tables that it is about unless that is all."""
    subjects_of_sentence: dict[str, dict[str, None]] = {}  # the inner one is an ordered set
    all_subjects = set()
    for experiment in record.experiments:
        share_one_note = len({setting.note for setting in experiment.settings}) == 1
        for setting in experiment.settings:
            subject = experiment.name if share_one_note else setting.label
            all_subjects.add(subject)
            for sentence in filter(None, split_into_sentences(setting.note)):
                subjects_of_sentence.setdefault(sentence, {})[subject] = None

    sentences_by_prefix: dict[str, list[str]] = {"": []}
    for sentence, subjects in subjects_of_sentence.items():
        prefix = "" if subjects.keys() == all_subjects else f"[{', '.join(subjects)}] "
        sentences_by_prefix.setdefault(prefix, []).append(sentence)
    return [prefix + " ".join(said) for prefix, said in sentences_by_prefix.items()]


def as_text(table: Table, width: int, compact: bool = False) -> str:
    """A table with its caption and footnote. One that is too wide is cut into several."""
    keys = count_key_columns(table)
    rows = _wrapped_rows(table, name_each_strategy_once=keys > 1)
    widths = column_widths(rows)
    gap = _widest_gap(widths, width, narrowest=1 if compact else 2)

    parts = [_wrap(table.caption, width)]
    for columns in groups_that_fit(widths, keys, gap, room=width):
        part = format_table(
            [[row[column] for column in columns] for row in rows],
            right_aligned=range(table.text_columns, len(columns)),
            gap=gap,
            underline_header=not compact,
        )
        parts.append(part)
    parts.append(_wrap(table.footnote, width))
    return "\n".join(part for part in parts if part)


def _wrapped_rows(table: Table, *, name_each_strategy_once: bool) -> list[list[str]]:
    rows = [[_wrap_cell(heading, _WIDEST_HEADING) for heading in table.header]]
    name_above = None
    for row in table.rows:
        cells = [_wrap_cell(cell, _WIDEST_CELL) for cell in row]
        if name_each_strategy_once and row[0] == name_above:
            cells[0] = ""
        name_above = row[0]
        rows.append(cells)
    return rows


def _widest_gap(widths: list[int], room: int, narrowest: int) -> int:
    gap = _ROOMY_GAP
    while gap > narrowest and table_width(widths, gap) > room:
        gap -= 1
    return gap


def _wrap_cell(text: str, width: int) -> str:
    return textwrap.fill(one_line(text), width, break_on_hyphens=False, break_long_words=False)


def _wrap(text: str, width: int) -> str:
    return textwrap.fill(one_line(text), width, subsequent_indent="  ", break_on_hyphens=False)


def _wrap_each(lines: list[str], width: int) -> str:
    return "\n".join(_wrap(line, width) for line in lines if line)
