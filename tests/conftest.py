import os
import signal
import sys
import textwrap
import warnings
from pathlib import Path
from types import SimpleNamespace

import pytest

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ.setdefault("MPLBACKEND", "agg")


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Work in an empty folder. `write(name, text)` puts a file in it."""
    from lcasim.plugins.sources import put_back

    monkeypatch.chdir(tmp_path)

    def write(name, text):
        path = Path(name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    with put_back():
        yield write


@pytest.fixture
def cli(write, monkeypatch, capsys):
    """Run a command in this process, and give its `status`, `out` and `err`."""
    from lcasim.cli import main

    def cli(*words):
        monkeypatch.setattr(sys, "argv", ["lcasim", *map(str, words)])
        on_terminate = signal.getsignal(signal.SIGTERM)
        with pytest.raises(SystemExit) as ending, warnings.catch_warnings():
            try:
                main()
            finally:
                signal.signal(signal.SIGTERM, on_terminate)
        out, err = capsys.readouterr()
        return SimpleNamespace(status=ending.value.code, out=out, err=err)

    return cli
