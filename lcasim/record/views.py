"""Tables, findings and charts as plain data. The terminal, the page and LaTeX lay them out."""

from dataclasses import dataclass, field
from typing import Any, Literal

from lcasim.record.schema import Point

Row = dict[str, Any]


@dataclass
class Sheet:
    """A CSV file."""

    columns: tuple[str, ...]
    rows: list[Row]


@dataclass
class Table:
    """The first `text_columns` name a row, and the others are figures."""

    caption: str
    header: list[str]
    rows: list[list[str]]
    footnote: str = ""
    text_columns: int = 1


@dataclass
class Finding:
    """About one adversary setting: an opening sentence, then one for each strategy."""

    heading: str
    opening: str
    lines: list[tuple[str, str]]
    #: All of that in one sentence.
    headline: str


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
    strategy: str  # its label, which decides the curve's colour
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
