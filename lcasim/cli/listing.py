"""`lcasim list`."""

import inspect
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lcasim.cli.console import say, terminal_width
from lcasim.model.errors import InputError, did_you_mean

if TYPE_CHECKING:
    from lcasim.model.registry import PluginKind as Kind
    from lcasim.plugins.setting import Plugin

_HEADINGS: "dict[Kind, str]" = {
    "strategy": "Strategies",
    "adversary": "Adversaries",
    "problem": "Problems",
}


def list_names(
    name: Annotated[str | None, typer.Argument(help="Show this one in full.")] = None,
) -> None:
    """Show the strategies, adversaries, problems and bundled configs."""
    from lcasim.config.schema import bundled_configs
    from lcasim.model.registry import registered
    from lcasim.plugins.finder import Finder

    finder = Finder(Path.cwd())
    configs = bundled_configs()
    if name is None:
        for kind, heading in _HEADINGS.items():
            _say_list(heading, {key: _summary(finder, kind, key) for key in registered(kind)})
        _say_list("Configs", {key: _config_title(path) for key, path in configs.items()})
        say("For more on one of them: lcasim list NAME")
        return
    kinds = [kind for kind in _HEADINGS if name in registered(kind)]
    if ":" in name:
        kinds = [_kind_of(finder.find("strategy", name).target)]
    for kind in kinds:
        say(_details(finder.find(kind, name)))
    if name in configs and kinds:
        say(f"\nA bundled config has this name too: {_config_title(configs[name])}")
    elif name in configs:
        say(configs[name].read_text("utf-8").rstrip())
    elif not kinds:
        known = [*(key for kind in _HEADINGS for key in registered(kind)), *configs]
        raise InputError(f"nothing is named {name!r}. {did_you_mean(name, known)}")


def _say_list(heading: str, entries: dict[str, str]) -> None:
    say(heading)
    indent = 4 + max(map(len, entries), default=0)
    for name, text in entries.items():
        entry = f"  {name}".ljust(indent) + text
        say(textwrap.fill(entry, terminal_width(), subsequent_indent=" " * indent))
    say()


def _summary(finder: Any, kind: "Kind", name: str) -> str:
    try:
        return _doc(finder.find(kind, name).target).partition("\n")[0]
    except InputError as error:
        return f"UNAVAILABLE: {error}"


def _doc(target: Any) -> str:
    return inspect.cleandoc(target.__doc__ or "")


def _config_title(path: Path) -> str:
    from lcasim.config.schema import read_config

    return read_config(path).title


def _kind_of(target: Any) -> "Kind":
    from lcasim.model.adversary import Adversary
    from lcasim.model.space import Problem, SearchSpace

    if isinstance(target, type) and issubclass(target, (Problem, SearchSpace)):
        return "problem"
    return "adversary" if isinstance(target, (type, Adversary)) else "strategy"


def _details(plugin: "Plugin") -> str:
    from lcasim.model.strategy import traits_of

    lines = [f"{plugin.name} ({plugin.kind})", "", _doc(plugin.target), ""]
    if plugin.kind == "strategy":
        traits = traits_of(plugin.target)
        lines.append(f"Access: {', '.join(sorted(traits.access)) or 'none'}")
        lines.append(f"Problems: {', '.join(sorted(traits.problems)) or 'any'}")
        if traits.is_planner:
            lines.append("It is a planner: it sees no query, and returns a rule.")
    elif getattr(plugin.target, "whole", False):
        lines.append("It judges whole solutions.")
    parameters = plugin.parameters
    lines.append("Parameters:" if parameters.named else "Parameters: none")
    for key, parameter in parameters.named.items():
        default = parameter.default
        given = " (required)" if default is parameter.empty else f" = {default!r}"
        lines.append(f"  {key}{given}{_type_of(parameter.annotation)}")
    if parameters.takes_any:
        lines.append("  Other parameters are passed on.")
    return "\n".join(lines)


def _type_of(annotation: Any) -> str:
    from typing import Literal, get_args, get_origin

    def names(annotation: Any) -> list[str]:
        origin, arguments = get_origin(annotation), get_args(annotation)
        if origin is Literal:
            return [repr(choice) for choice in arguments]
        if origin is Annotated:
            return names(arguments[0])
        if origin is None or (isinstance(origin, type) and origin.__name__ != "UnionType"):
            return [getattr(annotation, "__name__", str(annotation))]
        return [name for part in arguments if part is not type(None) for name in names(part)]

    return "" if annotation is inspect.Parameter.empty else f"   [{' | '.join(names(annotation))}]"
