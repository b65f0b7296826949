"""Find what separates the cells of a graph file, whose rows may hold numbers or names."""

import re
from functools import partial

from lcasim.files.cells import SPACE, separator_of_numbers, split
from lcasim.files.lines import Lines
from lcasim.graphs.readers.names import NUMBER

#: The separators other than SPACE. A name or a title is less likely to hold the earlier ones.
DELIMITERS = (";", "\t", ",")
#: What stands for the data of an edge, such as "{'weight': 2}", that NetworkX writes after it.
EDGE_DATA = "{}"

_GAP = r'[\s,;"]'
#: Two numbers at the start of a line, or one number and nothing else.
_LEADING_NUMBERS = re.compile(
    rf'{_GAP}*+{NUMBER.pattern}({_GAP}++{NUMBER.pattern}(?![^\s,;"])|{_GAP}*+$)'
)
_ONLY_NUMBERS_AND_SPACES = re.compile(r"(?=[ \d.]*+$).*\d +[\d.]++ *+")
_SEPARATOR_BEFORE_EDGE_DATA = re.compile(r"(?P<delimiter>[;\t,]) ?\{\}$| \{\}$")
_TUPLE = re.compile(r"\([^()]*\)")
#: A delimiter on this many lines or fewer may only be punctuation in a title.
_TITLE_LINES_WITH_PUNCTUATION = 3


def begins_with_numbers(text: str) -> bool:
    return bool(_LEADING_NUMBERS.match(text))


def with_networkx_cells_joined(rows: Lines) -> Lines:
    """Rows in which NetworkX's edge data "{'weight': 2}" and vertex "(0, 1)" are one cell each."""
    texts = rows.head.texts
    if not texts:
        return rows
    if 2 * sum(text.rstrip().endswith("}") for text in texts) >= len(texts):
        rows = rows.map(_without_edge_data)
    if texts[-1].startswith("(") and '"' not in texts[-1]:
        rows = rows.map(partial(_TUPLE.sub, r'"\g<0>"'))
    return rows


def _without_edge_data(text: str) -> str:
    before, brace, _ = text.partition("{")
    return before + EDGE_DATA if brace else text


def find_separator(head: Lines) -> str:
    """The separator in the head of a file, which may begin with a title and a header."""
    numeric_rows = head.where(map(begins_with_numbers, head.texts))
    if numeric_rows:
        above = head.before(numeric_rows.numbers[0])
        if 2 * len(numeric_rows) >= len(head) - len(above):
            return _separator_of_ids(numeric_rows, above)
    if head and (match := _SEPARATOR_BEFORE_EDGE_DATA.search(head.texts[-1])):
        return match["delimiter"] or SPACE
    return _separator_of_names(head)


def _separator_of_ids(rows: Lines, above: Lines) -> str:
    """The separator of rows that begin with numbers. `above` is their title and header."""
    if separator_of_numbers(rows) == SPACE and _ONLY_NUMBERS_AND_SPACES.fullmatch(rows.texts[0]):
        return SPACE  # Any commas further down are inside numbers.
    # Later columns may hold any text, so only the two ids are looked at.
    ids = rows.map(_leading_numbers)
    # Under a header with tabs, a cell may be empty or hold spaces, so SPACE would not do.
    has_header_with_tabs = bool(above) and "\t" in above.texts[-1]
    has_tabs_between_ids = all("\t" in text for text in ids.texts) and "\t\t" not in ids.texts[0]
    if has_header_with_tabs and has_tabs_between_ids:
        return "\t"
    return separator_of_numbers(ids)


def _leading_numbers(text: str) -> str:
    match = _LEADING_NUMBERS.match(text)
    assert match
    return match[0]


def _separator_of_names(head: Lines) -> str:
    is_divided = {
        separator: [len(split(text, separator)) > 1 for text in head.texts]
        for separator in (*DELIMITERS, SPACE)
    }
    delimiter = max(DELIMITERS, key=lambda candidate: sum(is_divided[candidate]))
    divided_count = sum(is_divided[delimiter])
    if divided_count > sum(is_divided[SPACE]):
        return delimiter
    # Names and titles hold spaces, so the delimiter also wins if it is in every line under a title.
    is_frequent = divided_count > min(_TITLE_LINES_WITH_PUNCTUATION, len(head) / 2)
    if is_frequent and all(is_divided[delimiter][-divided_count:]):
        return delimiter
    return SPACE
