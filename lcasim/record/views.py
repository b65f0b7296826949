"""Tables, findings and charts as plain data. The terminal, the page and LaTeX lay them out."""

from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from lcasim.record.schema import Point

Row = dict[str, Any]


@dataclass
class Sheet:
    """A CSV file."""

    columns: tuple[str, ...]
    rows: list[Row]


@dataclass
class Table:
    """The first `text_columns` name a row, and the others hold numbers."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    footnote: str = ""
    text_columns: int = 1


@dataclass
class Finding:
    """What was found about one adversary setting, or about those of one panel of a grid."""

    #: The charts that belong to this finding have it as their title. There may be none.
    heading: str
    opening: str
    #: Each strategy's label, and the rest of a sentence that starts with that label.
    lines: list[tuple[str, str]]
    #: The gist of all that, for where space is short.
    headline: str
    #: The adversary's name, and the parameters that all its settings here have in common.
    params: dict[str, Any] = field(default_factory=dict)
    #: The adversary's note on what its results mean.
    note: str = ""


@dataclass
class Mark:
    """One point of a curve, with its interval. With no `y`, only the interval is known."""

    x: float
    y: float | None
    low: float | None = None
    high: float | None = None
    #: The true value may lie anywhere above `high`.
    is_open: bool = False
    #: The row that it shows, if it shows one.
    point: Point | None = None


@dataclass
class Curve:
    #: The label of a series, which decides the curve's colour.
    strategy: str
    legend: str
    marks: list[Mark]
    #: Several curves of one strategy share its colour, and differ in this.
    line: Literal["solid", "dashed", "dotted"] = "solid"


@dataclass
class Axis:
    label: str
    scale: str = "linear"


@dataclass
class Chart:
    #: Charts of one kind make one figure, with a panel for each setting.
    kind: str
    title: str
    caption: str
    x: Axis
    y: Axis
    curves: list[Curve]
    #: Intervals as bands or as bars, or no intervals and the curve as steps.
    style: Literal["bands", "bars", "steps"] = "bands"
    #: What is proven, drawn in black. In a chart of bands, all below it is ruled out.
    floor: Curve | None = None
    #: Horizontal lines, by their legend entries.
    levels: dict[str, float] = field(default_factory=dict)
    #: What a reader must know, which stays with the figure.
    caveat: str = ""

    @property
    def has_only_single_dots(self) -> bool:
        """Such a chart says no more than its table."""
        return all(len(curve.marks) < 2 for curve in self.curves)


class Presentation(Protocol):
    """One way to show the rows of an experiment."""

    def tables(self, omit: tuple[str, ...]) -> list[Table]:
        """For the page and LaTeX. `omit` names columns for which there is no room."""

    def terminal_tables(self, verbose: bool) -> list[Table]: ...

    def points_shown(self) -> list[Point]:
        """The rows whose errors the short terminal tables show without their intervals."""

    def findings(self) -> list[Finding]: ...

    def charts(self) -> list[Chart]:
        """The first one's kind is the experiment's main figure."""
