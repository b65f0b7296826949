"""Find names that differ, but that a person cannot tell apart on a screen.

"é" may be one character or two, a space may be a no-break space, and some characters have no
width at all. Names that were copied from several sources often differ in only these ways.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from itertools import filterfalse

#: Invisible characters that Unicode classes as marks or letters: the grapheme joiner, the Hangul
#: fillers, and the variation selectors. The other invisible ones are in its category "Cf".
_INVISIBLE_MARK = re.compile("[\u034f\u115f\u1160\u3164\ufe00-\ufe0f\uffa0\U000e0100-\U000e01ef]")
#: Unicode relates these kinds of characters to plain ones, but "x²" does not look like "x2".
_VISIBLE_VARIANTS = ("<super>", "<sub>", "<circle>", "<fraction>", "<font>", "<square>")


def appearance(name: str) -> str:
    """A spelling that is the same for all the names that look like this one."""
    if _is_plain(name):
        return name
    visible = "".join(map(_plain_character, name))
    return unicodedata.normalize("NFC", " ".join(visible.split()))


def _is_plain(name: str) -> bool:
    """A quick test for a name that is its own appearance, as nearly all are."""
    if name.isascii():
        return True
    # No invisible character of category "Cf" is printable, and no space but the ordinary one.
    if not name.isprintable() or _INVISIBLE_MARK.search(name):
        return False
    return unicodedata.is_normalized("NFKC", name)


@cache
def _plain_character(character: str) -> str:
    if unicodedata.category(character) == "Cf" or _INVISIBLE_MARK.match(character):
        return ""
    if unicodedata.decomposition(character).startswith(_VISIBLE_VARIANTS):
        return character
    return unicodedata.normalize("NFKC", character)


def find_lookalikes(names: Sequence[str]) -> list[list[str]]:
    """Each set of two or more different names that look the same."""
    # Two plain names never look the same, so only the others need a place in the dictionary.
    spellings: dict[str, set[str]] = {}
    for name in filterfalse(_is_plain, filterfalse(str.isascii, names)):
        spellings.setdefault(appearance(name), set()).add(name)
    if not spellings:
        return []
    for name in filter(spellings.__contains__, names):
        spellings[name].add(name)
    return [sorted(group) for group in spellings.values() if len(group) > 1]
