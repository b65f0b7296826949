"""A run's tables for a paper. They need no LaTeX package, and fit the text width of an article."""

import textwrap
from math import ceil

from lcasim.evaluate import evaluator_of
from lcasim.model.text_table import display_width
from lcasim.record.schema import SweepRecord
from lcasim.record.views import Table
from lcasim.report.columns import count_key_columns, groups_that_fit
from lcasim.report.escaping import latex_text, one_line

# A paper has less room than the page, so its tables of errors do without these columns.
_OMITTED_COLUMNS = ("cost_mean", "disagreement")
_LINES_PER_TABLE = 40  # A table cannot break across pages.

# Lengths in points, for the article class at 10pt, whose \footnotesize is 8pt.
_TEXT_WIDTH = 345
_COLUMN_PADDING = 4
_WIDEST_CELL = 130
_WIDEST_HEADING = 60
# Upper bounds on the widths of that font's characters, and the width of its digits.
_DIGIT_WIDTH = 4.26
_CHARACTER_WIDTHS = {
    **dict.fromkeys("abdhknpquvxy", 4.8),
    **dict.fromkeys("0123456789/*cegoz_", _DIGIT_WIDTH),
    **dict.fromkeys("()rst", 3.4),
    **dict.fromkeys(" -fj", 2.9),
    **dict.fromkeys(".,:;il[]'", 2.4),
    **dict.fromkeys("MW", 8.8),
}
_OTHER_CHARACTER_WIDTH = 7.1
_LONGEST_UNBROKEN_WORD = 14


def as_latex(record: SweepRecord) -> str:
    environments = []
    for experiment in record.experiments:
        for table in evaluator_of(experiment).tables(omit=_OMITTED_COLUMNS):
            caption = f"{experiment.title or experiment.name}: {table.caption}"
            environments += _environments(table, caption)
    return "\n".join(environments)


def _environments(table: Table, caption: str) -> list[str]:
    """One `table` environment, or several if the table is too wide or too long for a page."""
    widths = [_column_width(table, column) for column in range(len(table.header))]
    gap = 2 * _COLUMN_PADDING
    groups = groups_that_fit(widths, count_key_columns(table), gap, room=_TEXT_WIDTH - gap)
    environments: list[str] = []
    for columns in groups:
        for rows in _pages(table.rows, widths):
            ending = ", continued." if environments else "."
            full_caption = f"{caption}{ending} {table.footnote}"
            environments.append(_environment(table, full_caption, columns, rows, widths))
    return environments


def _column_width(table: Table, column: int) -> float:
    """A long cell or heading is wrapped, so that it does not push the other columns out."""
    heading = table.header[column]
    widest_cell = max((_text_width(row[column]) for row in table.rows), default=0)
    widest_word = max((_text_width(word) for word in heading.split()), default=0)
    room_for_heading = max(widest_word, min(_text_width(heading), _WIDEST_HEADING))
    return min(max(widest_cell, room_for_heading), _WIDEST_CELL)


def _text_width(text: str) -> float:
    return sum(
        _CHARACTER_WIDTHS.get(character, _OTHER_CHARACTER_WIDTH) * display_width(character)
        for character in one_line(text)
    )


def _pages(rows: list[list[str]], widths: list[float]) -> list[list[list[str]]]:
    pages: list[list[list[str]]] = []
    lines_left = 0
    for row in rows:
        lines = max(
            ceil(_text_width(cell) / width) if cell else 1
            for cell, width in zip(row, widths, strict=True)
        )
        if lines > lines_left:
            pages.append([])
            lines_left = _LINES_PER_TABLE
        pages[-1].append(row)
        lines_left -= lines
    return pages


def _environment(
    table: Table, caption: str, columns: list[int], rows: list[list[str]], widths: list[float]
) -> str:
    alignments = {column: "l" if column < table.text_columns else "r" for column in columns}

    def line(row: list[str], anchor: str) -> str:
        cells = [_cell(row[c], widths[c], alignments[c], anchor) for c in columns]
        return " & ".join(cells) + r" \\"

    return "\n".join(
        [
            r"\begin{table}[htbp]",
            rf"\centering\footnotesize\setlength{{\tabcolsep}}{{{_COLUMN_PADDING}pt}}",
            rf"\caption{{{latex_text(caption)}}}",
            rf"\begin{{tabular}}{{{''.join(alignments.values())}}}",
            r"\hline",
            line(table.header, anchor="b"),
            r"\hline",
            *(line(row, anchor="t") for row in rows),
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    )


def _cell(text: str, width: float, alignment: str, anchor: str) -> str:
    """`anchor` says which line of a wrapped cell is level with its row: the top or the bottom."""
    if _text_width(text) <= width:
        return latex_text(text)
    words = " ".join(_breakable(word, width) for word in one_line(text).split())
    ragged = r"\raggedright" if alignment == "l" else r"\raggedleft"
    return rf"\parbox[{anchor}]{{{width:.1f}pt}}{{{ragged}\strut {words}\strut}}"


def _breakable(word: str, width: float) -> str:
    """TeX cannot hyphenate a path or a long number, so it is told where it may break one."""
    if _text_width(word) <= width:
        return latex_text(word)
    pieces = textwrap.wrap(word, _LONGEST_UNBROKEN_WORD)
    return r"\allowbreak{}".join(latex_text(piece) for piece in pieces)
