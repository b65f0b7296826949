"""Paths written so that they mean the same after a project is moved, or on another system."""

import os


def relative_if_possible(path: str | os.PathLike[str], start: str | os.PathLike[str]) -> str:
    """`path` relative to the folder `start`, with forward slashes.

    On Windows no relative path leads to another drive, so such a path is given as an absolute one.
    """
    try:
        result = os.path.relpath(path, start)
    except ValueError:
        result = os.path.abspath(path)
    return result.replace(os.path.sep, "/")
