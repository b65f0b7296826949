"""Digests of the code and the values behind a row. A stored row is reused only if they match.

A digest that changes without need costs a recomputation. One that misses a change would mix
results, so wherever there is doubt, more goes in.

- `environment` covers lcasim itself and the libraries that it draws random numbers with.
- `digest_of_module` covers the text of a module, and of its neighbours that it imports.
- `reach.reach_of` covers a strategy or an adversary as it is in memory: its values and its code.
- `values.digest_of_values` covers values alone.
"""

import os
import sys
from functools import cache
from hashlib import sha256
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path

from lcasim._version import __version__
from lcasim.plugins import sources
from lcasim.plugins.modules import file_of, is_local

_PACKAGE = Path(__file__).parents[1]
# These folders cannot affect a tally, so that mending a figure loses no stored work.
_PRESENTATION_FOLDERS = ("cli", "report", "claims", "diagnose", "record", "refutation")
_LIBRARIES = ("numpy", "scipy", "networkx")


def digest(*parts: object) -> str:
    """A digest of plain values, whose `repr` is the same in every process."""
    return sha256(repr(parts).encode()).hexdigest()[:32]


@cache
def environment() -> dict[str, str]:
    """The versions that decide random draws, which stored rows and all workers must share."""
    versions = {"lcasim": __version__, "lcasim source": _digest_of_own_source()}
    for library in _LIBRARIES:
        versions[library] = _installed_version(library)
    return versions


def _digest_of_own_source() -> str:
    """The same on every system, whatever its separators and line endings."""
    paths = []
    for folder, subfolders, names in os.walk(_PACKAGE):
        skipped = _PRESENTATION_FOLDERS if folder == str(_PACKAGE) else ()
        subfolders[:] = sorted(set(subfolders) - {"__pycache__", *skipped})
        paths += [os.path.join(folder, name) for name in sorted(names) if name.endswith(".py")]

    source_hash = sha256()
    for path in paths:
        with open(path, "rb") as stream:
            source_hash.update(stream.read().replace(b"\r", b""))
    return source_hash.hexdigest()[:12]


def _installed_version(library: str) -> str:
    """The version of a library, without importing it.

    An installer leaves a folder such as "scipy-1.14.1.dist-info" beside the library. Its name is
    far quicker to read than the metadata inside it.
    """
    spec = find_spec(library)
    if spec is not None and spec.origin is not None:
        beside = os.listdir(Path(spec.origin).parents[1])
        prefix = f"{library}-"
        found = [name for name in beside if name.startswith(prefix) and name.endswith(".dist-info")]
        if len(found) == 1:
            return found[0].removeprefix(prefix).removesuffix(".dist-info")
    return metadata.version(library)


def digest_of_module(name: str) -> str:
    """The text of an imported module, and of what it imports from its own package or folder.

    It is "" for lcasim's modules, which `environment` covers, and for one with no source file.
    """
    package = name.partition(".")[0]
    path = Path(file_of(sys.modules.get(name)))
    if package in ("lcasim", "__main__") or path.suffix != ".py" or not path.is_file():
        return ""

    # The root is the folder that holds the module's top package, or else the module itself.
    depth = name.count(".")
    if path.name == "__init__.py":
        depth += 1
    root = path.parents[min(depth, len(path.parents) - 1)]

    # A lone local module may import its neighbours. Those of an installed one are other libraries.
    follows_neighbours = depth == 0 and is_local(name)
    first = sources.read_source(name, path)
    found = sources.with_imports(first, root, package="" if follows_neighbours else package)
    return sources.digest_of(found)
