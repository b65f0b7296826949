"""The names that a user's program can depend on, as plain data."""

import inspect
import re
import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path

import lcasim

GROUPS = ["lcasim.adversaries", "lcasim.strategies", "lcasim.problems"]
PLAIN_TYPES = (bool, int, float, str, type(None))


def parameters_of(function):
    """The parameters as a signature writes them: "name", "name=default", "*" and "**name".

    A default that is not a plain value is written "name=...".
    """
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception that takes only its message
        return []
    words = []
    for parameter in parameters:
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if parameter.kind is parameter.VAR_POSITIONAL:
            words.append("*")
        elif parameter.kind is parameter.VAR_KEYWORD:
            words.append(f"**{parameter.name}")
        elif parameter.default is parameter.empty:
            words.append(parameter.name)
        elif isinstance(parameter.default, PLAIN_TYPES):
            words.append(f"{parameter.name}={parameter.default!r}")
        else:
            words.append(f"{parameter.name}=...")
    return words


def public_names():
    """Each public name and each public member of a class, with its parameters if it has any."""
    things = {name: getattr(lcasim, name) for name in lcasim.__all__}
    for name in lcasim.replicable.__all__:
        things[f"replicable.{name}"] = getattr(lcasim.replicable, name)
    names = {}
    for name, thing in sorted(things.items()):
        names[name] = parameters_of(thing) if is_called_by_users(thing) else None
        if isinstance(thing, type):
            for member in own_members(thing):
                value = getattr(thing, member)
                is_method = inspect.isfunction(value) or inspect.ismethod(value)
                names[f"{name}.{member}"] = parameters_of(value) if is_method else None
    return names


def is_called_by_users(thing):
    is_made_by_lcasim = isinstance(thing, type) and issubclass(
        thing, (lcasim.Oracle, lcasim.Results)
    )
    return callable(thing) and not is_made_by_lcasim


def own_members(cls):
    """The members without an underscore, but for those of Python's own classes."""
    members = set()
    for base in cls.__mro__:
        if base.__module__.startswith("lcasim"):
            members.update(member for member in vars(base) if not member.startswith("_"))
    return sorted(members)


def registered_names():
    """The parameters of each registered strategy, adversary and problem."""
    names = {}
    for group in GROUPS:
        for entry in entry_points(group=group):
            names[f"{group}:{entry.name}"] = parameters_of(entry.load())
    return names


def flags_in(help_text):
    """The flags at the start of the lines of a command's help."""
    starts = re.findall(r"^  (-[-\w]+(?:, -[-\w]+)*)", help_text, re.MULTILINE)
    return [flag for start in starts for flag in start.split(", ")]


def commands():
    """The flags of `lcasim` itself, and of each command."""

    def help_of(*command):
        program = Path(sys.executable).with_name("lcasim")
        return subprocess.check_output([program, *command, "--help"], text=True)

    overview = help_of()
    flags = {"lcasim": flags_in(overview)}
    for name in re.findall(r"^  (\w+)", overview.partition("Commands:")[2], re.MULTILINE):
        flags[f"lcasim {name}"] = flags_in(help_of(name))
    return flags
