"""`lcasim optimum`: the least error of any probing strategy, solved exactly."""

import json
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lcasim.cli.arguments import key_values
from lcasim.cli.console import note, say
from lcasim.model.errors import InputError
from lcasim.model.wording import fraction_text

if TYPE_CHECKING:
    from lcasim.exact import Optimum, Origin


def optimum(
    adversary: Annotated[
        str, typer.Argument(metavar="ADVERSARY", help="A registered name, or file.py:Class.")
    ],
    budget: Annotated[
        str, typer.Option(metavar="Q", help="Probes for each run: a number, or a share like 25%.")
    ],
    params: Annotated[
        list[str] | None,
        typer.Argument(metavar="[KEY=VALUE]...", help="The adversary's parameters, such as n=6."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    trees: Annotated[bool, typer.Option("--trees", help="Print the decision trees.")] = False,
    save: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Save FILE.py:best, and with --worst-case FILE.py:hardest."
        ),
    ] = None,
    worst_case: Annotated[
        bool,
        typer.Option(
            "--worst-case", help="Minimise the worst-case error; print the hardest distribution."
        ),
    ] = False,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds to search before giving both bounds.")
    ] = 60.0,
) -> None:
    """Solve for the least error of any probing strategy against an adversary."""
    from lcasim.config.budgets import parse_budget
    from lcasim.exact import Origin, best_strategy
    from lcasim.plugins.finder import make_adversary

    if save is not None:  # first, so that a long search is not lost to a mistake
        _require_savable(save)
    origin = Origin(adversary, key_values(params), Path.cwd())
    opponent = make_adversary(adversary, origin.params)
    best = best_strategy(
        opponent,
        parse_budget(budget, opponent.n),
        worst_case=worst_case,
        time_limit=time_limit,
        origin=origin,
    )
    say(_as_json(best, trees) if as_json else _as_text(best, trees))
    if save is not None:
        best.save(save)
        config = _config_that_runs(save, best, origin)
        note(f"Saved. To run it, put this in a .toml file here, for `lcasim run`:\n\n{config}")


def _require_savable(path: Path) -> None:
    from lcasim.exact.saving import require_replaceable

    if path.suffix != ".py":
        raise InputError(f"--save {path}: the name must end in .py, for a config to load it")
    if not path.parent.is_dir():
        raise InputError(f"--save {path}: there is no folder {path.parent}")
    require_replaceable(path)


def _as_text(best: "Optimum", with_trees: bool) -> str:
    paragraphs = [best.trees()] if with_trees else []
    paragraphs.append(str(best))
    if best.worst_case:
        which = "The hardest distribution" if best.proven else "The hardest distribution found"
        paragraphs.append(
            f"{which} has a line for each class of cases that differ only in their labels:\n"
            f"{best.distribution}"
        )
    return "\n\n".join(paragraphs)


def _as_json(best: "Optimum", with_trees: bool) -> str:
    fields: dict[str, object] = {
        "error": float(best.error),
        "lower_bound": float(best.lower_bound),
        "proven": best.proven,
        "certified": best.certified,
        "budget": best.budget,
        "worst_case": best.worst_case,
    }
    for name, bound in (("error", best.error), ("lower_bound", best.lower_bound)):
        if isinstance(bound, Fraction):
            fields[f"{name}_exact"] = fraction_text(bound)
    if best.worst_case:
        _, classes = best.distribution.rows()
        fields["hardest"] = [
            {
                "weight": float(weight),
                "weight_exact": fraction_text(weight),
                "cases": size,
                "example": example,
            }
            for weight, size, example in classes
        ]
    if with_trees:
        fields["trees"] = best.trees()
    return json.dumps(fields)


def _config_that_runs(saved: Path, best: "Optimum", origin: "Origin") -> str:
    from lcasim.config.writing import config_as_toml, config_entry

    adversary = f"{saved}:hardest" if best.worst_case else config_entry(origin.name, origin.params)
    experiment = {"adversary": adversary, "strategies": [f"{saved}:best"], "budgets": [best.budget]}
    return config_as_toml({"experiment": [experiment]}).strip()
