"""A run's tables for a paper. They need no LaTeX package."""

from lcasim.evaluate import evaluator_of
from lcasim.record.schema import SweepRecord
from lcasim.record.views import Table
from lcasim.report.escaping import latex_text

_ROWS_PER_TABLE = 40  # a table cannot break across pages


def as_latex(record: SweepRecord) -> str:
    return "\n".join(
        _table(f"{experiment.title or experiment.name}: {table.caption}.", table, start)
        for experiment in record.experiments
        for table in evaluator_of(experiment).tables(omit=("cost_mean", "disagreement"))
        for start in range(0, len(table.rows), _ROWS_PER_TABLE)
    )


def _table(caption: str, table: Table, start: int) -> str:
    def line(cells: list[str]) -> str:
        return " & ".join(map(latex_text, cells)) + r" \\"

    return "\n".join(
        [
            r"\begin{table}[htbp]",
            r"\centering\footnotesize",
            rf"\caption{{{latex_text(f'{caption} {table.footnote}')}}}",
            rf"\begin{{tabular}}{{l{'r' * (len(table.header) - 1)}}}",
            r"\hline",
            line(table.header),
            r"\hline",
            *map(line, table.rows[start : start + _ROWS_PER_TABLE]),
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
            "",
        ]
    )
