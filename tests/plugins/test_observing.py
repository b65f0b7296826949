"""The audit hook sees what is read, and never disturbs the program that it watches."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from lcasim.plugins import inputs
from lcasim.plugins.contents import digest_of_path


class Broken:
    def __fspath__(self):
        raise RuntimeError


@pytest.mark.parametrize("event", ["open", "os.listdir", "os.scandir", "sqlite3.connect"])
def test_an_event_with_any_arguments_passes_and_the_hook_goes_on(write, event):
    write("a.txt", "1")
    with inputs.observed() as read:
        for arguments in [(), (3,), (Broken(), "r", 0), (object(), None, None), (b"\0", "r", "")]:
            sys.audit(event, *arguments)
        Path("a.txt").read_text()
    assert read["a.txt"] == digest_of_path("a.txt")


def test_the_hook_is_silent_while_python_shuts_down():
    """`os` is cleared late, so the finalizer runs after the hook's module has been cleared."""
    program = """if True:
        import os, sys
        from lcasim.plugins import inputs
        with inputs.observed():
            pass
        class Late:
            def __del__(self, audit=sys.audit, write=os.write):
                audit("open", "a.txt", "r", 0)
                write(1, b"finalized")
        os.kept = inputs, Late()
    """
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("finalized", "")


def test_a_file_is_found_though_the_code_changes_the_working_folder(write):
    path = write("d/a.txt", "1").absolute()
    with inputs.observed() as read:
        os.chdir("d")
        Path("a.txt").read_text()
        os.chdir("..")
    assert read == {str(path): digest_of_path(str(path))}
