"""Write decision trees as text to read, and as a Python file to run."""

import inspect
from collections.abc import Iterator
from math import isinf
from pathlib import Path
from typing import Any

from lcasim.exact import walk
from lcasim.exact.trees import Plan, Tree
from lcasim.model.errors import InputError

_COPIED: tuple[Any, ...] = (walk.follow, walk.reply_to, walk.plain)
_FILE = '''\
"""A probing strategy found by `lcasim optimum`. Name it in a config as "FILE.py:best".

A tree belongs to one (query, *FACTS). It starts at step 0. A step is ("answer", value), or an
oracle call with the number of the next step for each reply.
"""

{summary}

from typing import Any

from lcasim import CannotRun, strategy

MADE_FOR = {plan.made_for!r}
FACTS = {plan.facts!r}
PROBES = {plan.probes}
# The shared seed picks one set of trees, with these chances.
MIXTURE = [
{mixture}
]


@strategy(problems={plan.problems!r})
def best(oracle: Any, query: Any) -> Any:
    """The decision trees found by the exact solver."""
    return follow(oracle, query, MADE_FOR, FACTS, PROBES, MIXTURE)


{functions}'''


def require_replaceable(path: Path) -> None:
    """An earlier saved strategy can be made again, but a user's own file cannot."""
    if path.is_file():
        with path.open(encoding="utf-8", errors="replace") as existing:
            opening = existing.readline(len(_FILE))
        if opening and opening.strip() != _FILE.splitlines()[0]:
            raise InputError(f"{path} exists, and is not a saved strategy. Choose another name.")


def _tree_lines(tree: Tree) -> Iterator[str]:
    pending = [(0, 1, "")]
    while pending:
        number, depth, label = pending.pop()
        step = tree[number]
        if len(step) == 2:
            yield f"{'  ' * depth}{label}answer {step[1]!r}"
            continue
        method, arguments, onward = step
        yield f"{'  ' * depth}{label}{method}({', '.join(map(repr, arguments))})"
        pending += [(to, depth + 1, f"if {reply}: ") for reply, to in reversed(onward.items())]


def as_text(plan: Plan) -> str:
    blocks = []
    for chance, trees in plan.mixture:
        if len(plan.mixture) > 1:
            blocks.append(f"With probability {chance}:")
        for (query, *facts), tree in trees.items():
            known = "".join(f", {k} = {v}" for k, v in zip(plan.facts, facts, strict=True))
            blocks.append("\n".join([f"query {query}{known}", *_tree_lines(tree)]))
    return "\n\n".join(blocks)


def _literal(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_literal(key)}: {to}" for key, to in value.items()) + "}"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(_literal, value)) + "," * (len(value) == 1) + ")"
    return f"float('{value}')" if isinstance(value, float) and isinf(value) else repr(value)


def as_python(plan: Plan, summary: str) -> str:
    lines = []
    for chance, trees in plan.mixture:
        lines.append(f"    ({str(chance).replace('/', ' / ')}, {{")
        for start, tree in trees.items():
            lines.append(f"        {_literal(start)}: {{")
            lines += [f"            {number}: {_literal(step)}," for number, step in tree.items()]
            lines.append("        },")
        lines.append("    }),")
    return _FILE.format(
        plan=plan,
        summary="\n".join(f"# {line}" for line in summary.splitlines()),
        mixture="\n".join(lines),
        functions="\n\n".join(inspect.getsource(function) for function in _COPIED),
    )
