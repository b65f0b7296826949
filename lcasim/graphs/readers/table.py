"""Find the title, header, separator and columns of a graph file that has no keywords."""

import re
from dataclasses import dataclass
from functools import partial
from statistics import mode

from lcasim.files.cells import SPACE, separator_of, split
from lcasim.files.lines import HEAD, Lines, is_title
from lcasim.graphs.readers.names import NUMBER

_TWO_IDS = re.compile(rf'[\s,;"]*{NUMBER.pattern}([\s,;"]+{NUMBER.pattern}(?![^\s,;"])|[\s,;"]*$)')
_TUPLE = re.compile(r"\([^()]*\)")
_LONGEST_TITLE = 20
# Pairs of names for the two ends, the plainest first. The second is like "id_1" and "id_2".
_ID = r"[ _.]?(n|node|vertex)?[ _.]?(id)?"
_STEM = r"(.*(id|node|vertex|name|user|person|author|actor|character|protein|gene)|[nuv])[ _.]?"
_END_NAMES = [
    (f"(source|src|from|tail){_ID}|u", f"(target|tgt|dst|dest|destination|to|head){_ID}|v"),
    (f"{_STEM}[1a]", f"{_STEM}[2b]"),
    (
        "(source|from|start)[ _]?(node|vertex|name|label)",
        "(target|to|end)[ _]?(node|vertex|name|label)",
    ),
    (f"(origin|sender|parent|citing){_ID}", f"(destination|receiver|recipient|child|cited){_ID}"),
    (f"(follower|user|node){_ID}", f"(followe[ed]|friend|neighbou?r){_ID}"),
    *(pair.split() for pair in ("a b", "i j", "row col", "first second", "left right")),
]
_NO_END = re.compile(
    r"|unnamed.*|index|edge[ _]?(id)?|weights?|distance|cost|count|time(stamp)?|date|year|type",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Table:
    """The top of a file, as cells. Rows above `start` are a title or a header."""

    rows: Lines
    separator: str
    cells: list[list[str]]
    start: int
    #: The row that names the columns.
    header: int | None

    @classmethod
    def of(cls, rows: Lines, first_line: str | None = None) -> "Table":
        """`first_line` overrules what the first full row is: "header" or "edge"."""
        top = plain(rows[:HEAD])
        separator = _separator(top)
        cells = [split(text, separator) for text in top.texts]
        return cls(rows, separator, cells, *_start_and_header(top, cells, separator, first_line))

    @property
    def body(self) -> list[list[str]]:
        return self.cells[self.start :]

    @property
    def names(self) -> list[str]:
        """The header's names. R and pandas may write none above the index."""
        if self.header is None:
            return []
        names, unnamed = self.cells[self.header], _width(self.body) - len(self.cells[self.header])
        if self.rows.texts[self.header].rstrip(' "').endswith(self.separator):
            return names + [""] * unnamed
        return [""] * (unnamed == 1 and self.counts_up(0)) + names

    @property
    def width(self) -> int:
        return max(2, len(self.names) if named_ends(self.names) else _width(self.body))

    @property
    def vertex_columns(self) -> list[int]:
        """The columns that may hold the ends of the edges, the likeliest first."""
        if ends := named_ends(self.names):
            return ends
        filled = [k for k in range(self.width) if any(self.column(k))]
        unused = [k for k, name in enumerate(self.names) if _NO_END.fullmatch(name)]
        choices = [k for k in filled if k not in unused], filled, [0, 1]
        return next(columns for columns in choices if len(columns) >= 2)

    @property
    def has_names(self) -> bool:
        """Whether most vertices have names, as against numbers."""
        ends = [cell for k in self.vertex_columns[:2] for cell in self.column(k)]
        return 2 * sum(map(is_number, ends)) < len(ends)

    def column(self, k: int) -> list[str]:
        return [cells[k] if k < len(cells) else "" for cells in self.body]

    def counts_up(self, k: int) -> bool:
        """Whether a column numbers the rows, from 0 or from 1."""
        numbers = list(map(str, range(len(self.body) + 1)))
        return self.column(k) in (numbers[:-1], numbers[1:])


def is_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell))


def plain(rows: Lines) -> Lines:
    """Rows in which NetworkX's "{'weight': 2}" and "(0, 1)" are one cell each."""
    top = rows.texts[:HEAD]
    if 2 * sum(text.rstrip().endswith("}") for text in top) >= len(top):
        rows = rows.map(lambda text: text.partition("{")[0] + "{}" if "{" in text else text)
    if top and top[-1].startswith("(") and '"' not in top[-1]:
        rows = rows.map(partial(_TUPLE.sub, r'"\g<0>"'))
    return rows


def named_ends(names: list[str]) -> list[int]:
    """The two columns that a header such as "Weight,Source,Target" calls the ends, if it does."""
    for patterns in _END_NAMES:
        found = [
            [k for k, name in enumerate(names) if re.fullmatch(pattern, name.lower())]
            for pattern in patterns
        ]
        if all(found):
            return [found[0][0], found[1][0]]
    return []


def _width(cells: list[list[str]]) -> int:
    # The last of the commonest widths, since a title comes first.
    return mode([len(row) for row in reversed(cells)] or [0])


def _separator(top: Lines) -> str:
    start = top.first(_TWO_IDS) or 0
    numeric = top.where(bool(_TWO_IDS.match(text)) for text in top.texts)
    if numeric and 2 * len(numeric) >= len(top) - start:
        if separator_of(numeric) == SPACE and re.fullmatch(
            r"[ \d.]*\d +[\d.]+ *", numeric.texts[0]
        ):
            return SPACE  # then any commas are inside numbers
        ids = numeric.map(lambda text: text[: len(next(_TWO_IDS.finditer(text))[0])])
        # Under a header with tabs, a cell may be empty or hold spaces.
        tabs = all("\t" in text for text in (*ids.texts, *top.texts[start - 1 : start or None]))
        return "\t" if tabs and start and "\t\t" not in ids.texts[0] else separator_of(ids)
    if top and (before_data := re.search(r"([;\t,]) ?\{\}$| \{\}$", top.texts[-1])):
        return before_data[1] or SPACE
    splits = {s: [len(split(text, s)) for text in top.texts] for s in ";\t, "}
    counts = {s: sum(width > 1 for width in widths) for s, widths in splits.items()}
    best = max(";\t,", key=counts.__getitem__)
    # Names and titles hold spaces, so another separator wins if every row under a title has it.
    enough = counts[best] > min(3, len(top) / 2)
    throughout = enough and 1 not in splits[best][-counts[best] :]
    return best if throughout or counts[best] > counts[SPACE] else SPACE


def _start_and_header(
    top: Lines, cells: list[list[str]], separator: str, first_line: str | None
) -> tuple[int, int | None]:
    width = _width(cells)
    full = next((row for row, found in enumerate(cells) if len(found) == width), 0)
    if first_line == "header" and cells:
        return full + 1, full
    for row in range(min(len(cells), _LONGEST_TITLE)):
        if _is_header(cells, row, separator):
            words = {cell for cell in cells[row] if cell.isalpha()}
            if first_line != "edge" or all(map(words.isdisjoint, cells[row + 1 :])):
                return row + 1, row
    if first_line == "edge":
        return 0, None
    numeric = [bool(_TWO_IDS.match(text)) for text in top.texts]
    if any(numeric):
        # A damaged row of numbers is no title, and nor are several rows of names.
        start = next(
            row for row, text in enumerate(top.texts) if numeric[row] or not is_title(text)
        )
        fits = [row for row in range(start) if len(cells[row]) == _width(cells[start:]) > 1]
        if 2 * sum(numeric) >= len(cells) - start and len(fits) <= min(3, sum(numeric) + 1):
            return start, max(fits, default=None)
    return (full + 1, full) if is_unlike(cells[full:]) else (full, None)


def _is_header(cells: list[list[str]], row: int, separator: str) -> bool:
    """Whether this row is plainly a header: it names the ends, or is pandas' ",0,1"."""
    above, names, below = cells[:row], cells[row], cells[row + 1 :]
    rivals = [other for other in above if len(other) == len(names)]
    if len(rivals) > 2 or any(len(other) > 1 and all(map(is_number, other)) for other in above):
        return False
    counting = list(map(str, range(len(names))))
    if below and names == ["", *counting[:-1]]:
        return len(names) > 2 and below[0][:1] != [""]
    if below and names == counting:
        return row == 0 and not any(is_number(cell) for other in below for cell in other[:2])
    ends = named_ends(names)
    # A title such as "from here to there" is wider than the rows.
    if not ends or (separator == SPACE and 0 < _width(below) <= max(ends)):
        return False
    if "{}" in names or any(map(is_number, names)):
        return False
    # Above names of their own kind, "u v" and "node1 node2" may be edges.
    first = names[ends[0]].lower()
    words = [c.lower() for r in below for k in ends for c in r[k : k + 1] if not is_number(c)]
    if len(first) <= 2:
        return names[0] == "" or is_unlike(cells[row:]) or len(words) < len(below)
    return not (first[-1] in "1a" and any(word.startswith(first[:-1]) for word in words))


def is_unlike(cells: list[list[str]]) -> bool:
    """Whether the first row has words where the others have numbers, as a header or units do."""
    first, *rest = cells or [[]]
    columns = ([row[k] for row in rest if len(row) > k] for k in range(len(first)))
    return not any(map(is_number, first)) and any(c and all(map(is_number, c)) for c in columns)
