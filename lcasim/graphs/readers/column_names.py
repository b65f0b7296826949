"""What the names in a header say about the columns of an edge list."""

import re

from lcasim.files.lookalikes import appearance

#: What may follow a word such as "source": "_node", " id" or "NodeId".
_SUFFIX = r"[ _.]?(n|node|vertex)?[ _.]?(id)?"
#: What may come before the 1 and the 2, or the a and the b: "id_", "author" or "v".
_STEM = r"(.*(id|node|vertex|name|user|person|author|actor|character|protein|gene)|[nuv])[ _.]?"
_VERTEX_WORD = "[ _]?(node|vertex|name|label)"
#: Patterns for the names of the two ends of an edge, in lower case. The clearest come first.
_NAMES_OF_ENDS = [
    (
        f"(source|src|from|tail){_SUFFIX}|u",
        f"(target|tgt|dst|dest|destination|to|head){_SUFFIX}|v",
    ),
    (f"{_STEM}[1a]", f"{_STEM}[2b]"),
    (f"(source|from|start){_VERTEX_WORD}", f"(target|to|end){_VERTEX_WORD}"),
    (
        f"(origin|sender|parent|citing){_SUFFIX}",
        f"(destination|receiver|recipient|child|cited){_SUFFIX}",
    ),
    (f"(follower|user|node){_SUFFIX}", f"(followe[ed]|friend|neighbou?r){_SUFFIX}"),
    ("a", "b"),
    ("i", "j"),
    ("row", "col"),
    ("first", "second"),
    ("left", "right"),
]
_NAME_OF_OTHER_DATA = re.compile(
    r"unnamed.*|index|edge[ _]?(id)?|weights?|distance|cost|count|time(stamp)?|date|year|type",
    re.IGNORECASE,
)


def columns_named_as_ends(names: list[str]) -> list[int]:
    """The two columns that a header such as "Weight,Source,Target" calls the ends, or none."""
    # Only distinct names are matched, since a row of a matrix may have very many equal cells.
    spellings = {name: appearance(name).lower() for name in dict.fromkeys(names)}
    for first_pattern, second_pattern in _NAMES_OF_ENDS:
        first = _first_match(spellings, first_pattern)
        second = _first_match(spellings, second_pattern)
        if first is not None and second is not None:
            return [names.index(first), names.index(second)]
    return []


def _first_match(spellings: dict[str, str], pattern: str) -> str | None:
    matches = re.compile(pattern).fullmatch
    for name, spelling in spellings.items():
        if matches(spelling):
            return name
    return None


def names_other_data(name: str) -> bool:
    """Whether a column with this name holds something other than vertices, such as an index."""
    return name == "" or bool(_NAME_OF_OTHER_DATA.fullmatch(name))
