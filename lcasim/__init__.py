"""Simulate Local Computation Algorithms against adversaries.

The public names are listed in `__init__.pyi`, and described in docs/reference.md. Each is imported
on first use, so that the command line and the workers start fast.
"""

from typing import Any

import lazy_loader

_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> Any:
    globals()[name] = _load(name)  # adversaries look names up in every trial
    return globals()[name]
