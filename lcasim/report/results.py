"""What `lcasim.run` returns."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from lcasim.evaluate import charts_by_kind, sheets_of
from lcasim.model.errors import InputError, did_you_mean
from lcasim.record.schema import SweepRecord
from lcasim.report.drawing import draw, figure_text, styles_of
from lcasim.sweep.store import Store

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Results(list[dict[str, Any]]):
    """The rows of results.csv as dicts, with None for an empty cell.

    `pandas.DataFrame(results)` takes it as it is, and a notebook shows it as a table.
    `thresholds` and `comparisons` hold the rows of the other CSV files, `warnings` and `notices`
    the run's messages, and `complete` is False if it was interrupted.

    Parameters
    ----------
    record : SweepRecord
        What the run found. `run` and `load` supply it.

    Examples
    --------
    >>> pair = {"adversary": {"name": "random-pair", "n": 11}, "strategies": ["pair-window"]}
    >>> config = {"experiment": [pair | {"budgets": [0, 5], "exact": True}]}
    >>> [(row["budget"], row["error_exact"]) for row in lcasim.run(config, progress=False)]
    [(0, '1/2'), (5, '0')]
    """

    def __init__(self, record: SweepRecord) -> None:
        sheets = {stem: sheet.rows for stem, sheet in sheets_of(record).items()}
        super().__init__(sheets["results"])
        self._record = record
        #: The rows of thresholds.csv.
        self.thresholds = sheets.get("thresholds", [])
        #: The rows of comparisons.csv.
        self.comparisons = sheets.get("comparisons", [])
        #: Reasons to doubt a number.
        self.warnings = list(record.warnings)
        #: What was skipped or adjusted.
        self.notices = list(record.notices)
        #: False if the run was interrupted.
        self.complete = record.complete

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        experiment: str | None = None,
        kind: str | None = None,
        panel: int | None = None,
    ) -> "Axes":
        """Draw one chart on `ax`, or on new axes, and return the axes.

        `experiment` is a name, and `panel` the position of an adversary setting in its grid. Each
        is the first by default, and the chart's title says which was drawn. `kind` is "error",
        "value", "consistency", "disagreement", "costs" or a metric's column, and "threshold" for a
        search.
        """
        experiments = {entry.name: entry for entry in self._record.experiments}
        chosen = _pick(experiments, experiment, "experiment")
        charts = _pick(charts_by_kind(chosen), kind, "kind")
        chart = _pick(dict(enumerate(charts)), panel, "panel")
        if ax is None:
            from matplotlib import pyplot

            _, ax = pyplot.subplots(layout="constrained")
        draw(chart, ax, styles_of(self._record, chosen))
        ax.set_title(figure_text(chart.title))
        ax.legend(
            fontsize="small", title=figure_text(chart.caveat, 46, 9), title_fontsize="xx-small"
        )
        return ax

    def to_latex(self) -> str:
        """The tables of results.tex."""
        from lcasim.report.latex import as_latex

        return as_latex(self._record)

    def __str__(self) -> str:
        from lcasim.report.terminal import summary

        return summary(self._record, width=100)

    def _repr_html_(self) -> str:
        from lcasim.report.page import as_notebook_html

        return as_notebook_html(self._record)


def _pick(options: dict[Any, Any], key: Any, what: str) -> Any:
    if not options:
        raise InputError("that experiment has no rows to draw")
    if key is not None and key not in options:
        raise InputError(f"there is no {what} {key!r} here. {did_you_mean(key, options)}")
    return next(iter(options.values())) if key is None else options[key]


def load(folder: str | PathLike[str]) -> Results:
    """The results of the last run into this folder. No trial is played.

    Parameters
    ----------
    folder : str or path
        The output folder of `run`.

    Examples
    --------
    >>> pair = {"adversary": {"name": "random-pair", "n": 11}, "strategies": ["coin"], "budgets": 0}
    >>> results = lcasim.run({"trials": 20, "experiment": [pair]}, out="results", progress=False)
    >>> lcasim.load("results") == results
    True
    """
    with Store(Path(folder), for_run=False) as store:
        return Results(store.record())
