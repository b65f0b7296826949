"""`lcasim optimum`: the least error of any probing strategy, solved exactly."""

import json
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer

from lcasim.cli.arguments import key_values
from lcasim.cli.console import note, say
from lcasim.model.errors import InputError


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
    from lcasim.exact.writing import require_replaceable
    from lcasim.plugins.finder import make_adversary

    # Checked first, so that a long search is not lost to a slip.
    if save is not None:
        if save.suffix != ".py":
            raise InputError(f"--save {save}: the name must end in .py, for a config to load it")
        if not save.parent.is_dir():
            raise InputError(f"--save {save}: there is no folder {save.parent}")
        require_replaceable(save)
    origin = Origin(adversary, key_values(params), Path.cwd())
    opponent = make_adversary(adversary, origin.params)
    limit = parse_budget(budget, opponent.n)
    best = best_strategy(
        opponent, limit, worst_case=worst_case, time_limit=time_limit, origin=origin
    )
    if as_json:
        bounds = {"error": best.error, "lower_bound": best.lower_bound}
        fields: dict[str, object] = {name: float(value) for name, value in bounds.items()}
        fields |= {k: getattr(best, k) for k in ("proven", "certified", "budget", "worst_case")}
        fields |= {f"{k}_exact": str(v) for k, v in bounds.items() if isinstance(v, Fraction)}
        if worst_case:
            fields["hardest"] = [
                {
                    "weight": float(weight),
                    "weight_exact": str(weight),
                    "cases": size,
                    "example": text,
                }
                for weight, size, text in best.distribution.rows()[1]
            ]
        say(json.dumps(fields | ({"trees": best.trees()} if trees else {})))
    else:
        say(f"{best.trees()}\n\n{best}" if trees else str(best))
        if worst_case:
            which = "The hardest distribution" if best.proven else "The hardest distribution found"
            say(f"\n{which}, with a line for each class of cases under relabelling:")
            say(str(best.distribution))
    if save is not None:
        best.save(save)
        names = [json.dumps(f"{save}:{name}", ensure_ascii=False) for name in ("best", "hardest")]
        given = {"name": adversary, **origin.params}.items()
        # A bare list would be a grid.
        values = ((key, [value] if isinstance(value, list) else value) for key, value in given)
        table = ", ".join(f"{key} = {json.dumps(value, default=str)}" for key, value in values)
        note(
            "Saved. To play it, put this in a .toml file here, for `lcasim run`:\n\n"
            f"[[experiment]]\nadversary = {names[1] if worst_case else f'{{ {table} }}'}\n"
            f"strategies = [{names[0]}]\nbudgets = [{limit}]"
        )
