import ntpath
import posixpath
from types import SimpleNamespace

import pytest

from lcasim.model import paths


@pytest.mark.parametrize(
    ("system", "path", "start", "expected"),
    [
        (posixpath, "/project/data/a.txt", "/project/out", "../data/a.txt"),
        (posixpath, "/project/back\\slash.txt", "/project", "back\\slash.txt"),
        (ntpath, r"C:\work\data\a.txt", r"c:\work\out", "../data/a.txt"),
        (ntpath, r"D:\data\a.txt", r"C:\work", "D:/data/a.txt"),
        (ntpath, r"\\server\share\a.txt", r"C:\work", "//server/share/a.txt"),
    ],
)
def test_a_path_is_relative_unless_it_is_on_another_drive(
    monkeypatch, system, path, start, expected
):
    monkeypatch.setattr(paths, "os", SimpleNamespace(path=system))
    assert paths.relative_if_possible(path, start) == expected
