"""What `lcasim.run` returns."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from lcasim.evaluate import sheets_of
from lcasim.model.errors import InputError, did_you_mean
from lcasim.record.schema import SweepRecord
from lcasim.report.escaping import figure_text
from lcasim.sweep.store import Store

if TYPE_CHECKING:
    from matplotlib.axes import Axes

T = TypeVar("T")
_PRINTED_WIDTH = 100


class Results(list[dict[str, Any]]):
    """The rows of results.csv as dicts, with None for an empty cell.

    `pandas.DataFrame(results)` takes it as it is, and a notebook shows it as a table.
    `thresholds` and `comparisons` hold the rows of the other CSV files, and `warnings` and
    `notices` hold the run's messages. `complete` is False if the run was interrupted, and
    `versions["lcasim"]` is the version that made the results.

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
        #: The versions of lcasim, Python and the libraries that made the results.
        self.versions = dict(record.versions)

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        experiment: str | None = None,
        kind: str | None = None,
        panel: int | None = None,
    ) -> "Axes":
        """Draw one chart on `ax`, or on new axes, and return the axes.

        `experiment` is the name of an experiment. `kind` is the name of one of its figures, such as
        "error", "value", "consistency", "disagreement", "costs", "threshold" or a metric's column.
        `panel` is the position of an adversary setting in its grid, counted from 0. Each is the
        first by default, and the chart's title says which was drawn.
        """
        from lcasim.report.drawing import draw_panel
        from lcasim.report.panels import PanelContent, charts_of_experiments

        names = [entry.name for entry in self._record.experiments]
        all_charts = charts_of_experiments(self._record, with_single_dots=True)
        experiments = dict(zip(names, all_charts, strict=True))
        charts = _choose(experiments, experiment, "experiment")
        if not charts.by_kind:
            raise InputError(
                f"the experiment {experiment or names[0]!r} has no chart, since it has too few "
                "rows to draw. Print the results to see them as a table."
            )
        panels = _choose(charts.by_kind, kind, "kind")
        chart = _choose(dict(enumerate(panels)), panel, "panel")
        if ax is None:
            from matplotlib import pyplot

            _, ax = pyplot.subplots(layout="constrained")
        draw_panel(PanelContent.of(chart), ax, charts.styles)
        ax.set_title(figure_text(chart.title))
        caveat = figure_text(chart.caveat, width=46, most_lines=9)
        ax.legend(fontsize="small", title=caveat, title_fontsize="xx-small")
        return ax

    def to_latex(self) -> str:
        """The tables of results.tex."""
        from lcasim.report.latex import as_latex

        return as_latex(self._record)

    def __str__(self) -> str:
        from lcasim.report.terminal import summary

        return summary(self._record, width=_PRINTED_WIDTH)

    def _repr_html_(self) -> str:
        from lcasim.report.page import as_notebook_html

        return as_notebook_html(self._record)


def _choose(options: dict[Any, T], key: Any, what: str) -> T:
    """The option with this key, or the first if the key is None."""
    if key is None:
        return next(iter(options.values()))
    if key not in options:
        raise InputError(f"there is no {what} {key!r} here. {did_you_mean(key, options)}")
    return options[key]


def load(folder: str | PathLike[str]) -> Results:
    """Read the results of the last run into this folder, without simulating any trial.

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
