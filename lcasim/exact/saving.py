"""Write a solved strategy, and its hardest distribution, as a Python file that stands alone."""

import inspect
from ast import literal_eval
from collections.abc import Mapping
from contextlib import suppress
from math import isinf
from pathlib import Path
from typing import Any, NamedTuple

from lcasim.exact import walk
from lcasim.exact.distribution import Distribution
from lcasim.exact.trees import SolvedStrategy
from lcasim.model.errors import InputError
from lcasim.model.paths import relative_if_possible

_COPIED: tuple[Any, ...] = (
    walk.follow,
    walk.relabelled_start,
    walk.relabelled,
    walk.reply_to,
    walk.plain,
)
_FILE = '''\
"""A probing strategy found by `lcasim optimum`. Name it in a config as "FILE.py:best".

A tree belongs to one (query, *FACTS). It starts at step 0. A step is ("answer", value), or an
oracle call with the number of the next step for each reply.
"""

{summary}

from typing import Any

from lcasim import CannotRun, strategy

MADE_FOR = {solved.made_for!r}
FACTS = {solved.facts!r}
PROBES = {solved.probes}
# The shared seed shuffles the labels in each block, and picks one set of trees by these chances.
BLOCKS = {solved.blocks!r}
MIXTURE = [
{mixture}
]


@strategy(problems={solved.problems!r})
def best(oracle: Any, query: Any) -> Any:
    """The decision trees found by the exact solver."""
    return follow(oracle, query, MADE_FOR, FACTS, PROBES, MIXTURE, BLOCKS)


{functions}'''
_HARDEST = '''

def hardest() -> Any:
    """The hardest distribution, as an adversary. Name it in a config as "FILE.py:hardest"."""
    from pathlib import Path

    from lcasim.exact.hardest import Reweighted
    from lcasim.plugins.finder import Finder

    def source() -> Any:
        finder = Finder(Path(__file__).resolve().parent / {folder!r})
        return finder.adversary({name!r}, {params!r}).made

    # The weight of each class, and the places of its cases in source().cases().
    classes = [
{classes}
    ]
    return Reweighted(source, classes, {digest!r})
'''
_NO_HARDEST = """

def hardest() -> Any:
    raise ValueError("to save the distribution, solve it by a name, such as 'file.py:Class'")
"""


class Origin(NamedTuple):
    """How an adversary was asked for, and the folder that its paths start from."""

    name: Any
    params: Mapping[str, Any]
    folder: Path


def require_replaceable(path: Path) -> None:
    """An earlier saved strategy can be made again, but a user's own file cannot."""
    if path.is_file():
        with path.open(encoding="utf-8", errors="replace") as existing:
            opening = existing.readline(len(_FILE))
        if opening and opening.strip() != _FILE.splitlines()[0]:
            raise InputError(f"{path} exists, and is not a saved strategy. Choose another name.")


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_literal(key)}: {to}" for key, to in value.items()) + "}"
    if isinstance(value, tuple):
        parts = ", ".join(map(_literal, value))
        return f"({parts},)" if len(value) == 1 else f"({parts})"
    if isinstance(value, float) and isinf(value):
        return f"float('{value}')"
    return repr(value)


def as_python(solved: SolvedStrategy, summary: str) -> str:
    lines = []
    for chance, trees in solved.mixture:
        lines.append(f"    ({str(chance).replace('/', ' / ')}, {{")
        for start, tree in trees.items():
            lines.append(f"        {_literal(start)}: {{")
            lines += [f"            {number}: {_literal(step)}," for number, step in tree.items()]
            lines.append("        },")
        lines.append("    }),")
    return _FILE.format(
        solved=solved,
        summary="\n".join(f"# {line}" for line in summary.splitlines()),
        mixture="\n".join(lines),
        functions="\n\n".join(inspect.getsource(function) for function in _COPIED),
    )


def hardest_as_python(hardest: Distribution, origin: Origin | None, folder: Path) -> str:
    lines = [
        f"        ({str(weight)!r}, {numbers}),  # such as {text!r}"
        for (weight, numbers), (*_, text) in zip(hardest.classes, hardest.rows()[1], strict=True)
    ]
    with suppress(ValueError, SyntaxError):  # an object cannot be written out
        if origin:
            name, params = literal_eval(repr((origin.name, dict(origin.params))))
            return _HARDEST.format(
                folder=relative_if_possible(origin.folder.resolve(), folder.resolve()),
                name=name,
                params=params,
                classes="\n".join(lines),
                digest=hardest.digest(),
            )
    return _NO_HARDEST
