"""What a piece of code refers to: the modules that it imports, and the globals that it uses.

Both are read from bytecode. In Python 3.11, `ast.parse` can crash when two threads are in it, and
no lock of ours could keep out a library's thread. Compiling to bytecode is safe.
"""

import dis
import sys
from collections import deque
from dataclasses import dataclass
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

from lcasim.plugins.modules import is_callers, is_local, local_modules

_IMPORT_NAME = dis.opmap["IMPORT_NAME"]
# Code that uses one of these names may compute the name of a global, an attribute or a module.
_MAY_READ_ANY_GLOBAL = frozenset({"globals", "eval", "exec"})
_MAY_READ_ANY_ATTRIBUTE = frozenset({"getattr", "vars", "__dict__", "attrgetter", "eval", "exec"})
_MAY_IMPORT_ANY_MODULE = frozenset({"import_module", "__import__", "modules"})


@dataclass(frozen=True)
class Import:
    """One import. `from ..a.b import c` has the level 2, the module "a.b" and the member "c"."""

    level: int
    module: str
    members: tuple[str, ...]


@lru_cache(maxsize=1024)
def imports_in(code: CodeType) -> tuple[Import, ...]:
    """The imports of this code, and of the functions and classes that it defines."""
    found = []
    for part in _with_nested_code(code):
        # Each instruction has two bytes. Most functions import nothing, and `dis` is slow.
        if _IMPORT_NAME not in part.co_code[::2]:
            continue
        steps = [step for step in dis.get_instructions(part) if step.opname != "EXTENDED_ARG"]
        for index, step in enumerate(steps):
            if step.opcode == _IMPORT_NAME:
                # The two instructions before an import load its level and its members.
                level = steps[index - 2].argval
                members = steps[index - 1].argval or ()
                found.append(Import(level, step.argval, members))
    return tuple(found)


def _with_nested_code(code: CodeType) -> list[CodeType]:
    found = [code]
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            found += _with_nested_code(constant)
    return found


def globals_used(function: FunctionType, modules: set[str] | None = None) -> dict[str, Any]:
    """The values outside a function that it may use, each under a name such as "settings.LIMIT".

    These are the globals that it names. Of a local module, only the attributes that it names are
    given, and the module's name is added to `modules`.
    """
    search = _GlobalsSearch(function)
    search.follow_names()
    if not _MAY_IMPORT_ANY_MODULE.isdisjoint(search.names):
        search.try_all_other_modules()
    if modules is not None:
        modules.update(search.modules)
    return search.values


class _GlobalsSearch:
    def __init__(self, function: FunctionType) -> None:
        self._function = function
        #: Every name of a global or an attribute in the code. Bytecode keeps both in one list.
        self.names: list[str] = []
        for code in _with_nested_code(function.__code__):
            self.names += [name for name in code.co_names if name not in self.names]
        self._may_read_any_attribute = not _MAY_READ_ANY_ATTRIBUTE.isdisjoint(self.names)
        self.values: dict[str, Any] = {}
        self.modules: set[str] = set()

    def follow_names(self) -> None:
        """Start from the globals and imports, and go on into each local module among them."""
        waiting = deque(self._globals() + self._imported_modules())
        while waiting:
            place, value = waiting.popleft()
            is_local_module = isinstance(value, ModuleType) and is_local(value.__name__)
            if not is_local_module or self._may_read_any_attribute:
                self.values[place] = value
            elif value.__name__ not in self.modules:
                self.modules.add(value.__name__)
                for name, attribute in self._named_in(vars(value)):
                    waiting.append((f"{place}.{name}", attribute))

    def try_all_other_modules(self) -> None:
        """For code that may import by a computed name: each module that has a name it uses."""
        for module_name in sorted(local_modules() - self.modules):
            if self._may_read_any_attribute:
                self.modules.add(module_name)
            for name, attribute in self._named_in(vars(sys.modules[module_name])):
                if not isinstance(attribute, ModuleType) and not _is_from_a_library(attribute):
                    self.modules.add(module_name)
                    self.values[f"<{module_name}>.{name}"] = attribute

    def _globals(self) -> list[tuple[str, Any]]:
        scope = self._function.__globals__
        if _MAY_READ_ANY_GLOBAL.isdisjoint(self.names):
            return self._named_in(scope)
        return [(name, value) for name, value in scope.items() if not name.startswith("__")]

    def _imported_modules(self) -> list[tuple[str, Any]]:
        """Those that the function imports as it runs, and will find already loaded."""
        names = {statement.module for statement in imports_in(self._function.__code__)}
        return [(name, sys.modules[name]) for name in sorted(names) if is_callers(name)]

    def _named_in(self, scope: dict[str, Any]) -> list[tuple[str, Any]]:
        return [(name, scope[name]) for name in self.names if name in scope]


def _is_from_a_library(value: Any) -> bool:
    return callable(value) and not is_local(getattr(value, "__module__", None))
