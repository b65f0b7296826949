"""Turn figures into image files, in this process or on idle workers.

No window opens, and the caller's settings of Matplotlib are left as they were.
"""

import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from lcasim.report.panels import FigureContent
from lcasim.sweep.pool import ProcessPool, WorkerDied

FORMATS = ("png", "pdf", "svg")
#: The bytes of one figure, by format.
Images = dict[str, bytes]

_DOTS_PER_INCH = 170
_SETTINGS: Any = {
    "font.size": 9,
    "pdf.fonttype": 42,  # Publishers refuse the default, which is Type 3 fonts.
    "svg.hashsalt": "lcasim",
}
# With no date in them, and the fixed salt above, equal figures give equal bytes.
_METADATA: dict[str, dict[str, None]] = {
    "png": {},
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
}
# A worker must import Matplotlib first, which takes about as long as drawing two figures.
_FIGURES_WORTH_A_WORKER = 2


def render(content: FigureContent) -> Images:
    """Lay a figure out once, and save it in each format."""
    with _own_settings():
        from lcasim.report.layout import lay_out

        figure = lay_out(content, _DOTS_PER_INCH)
        images = {}
        for extension in FORMATS:
            stream = io.BytesIO()
            figure.savefig(stream, format=extension, metadata=_METADATA[extension])
            images[extension] = stream.getvalue()
    return images


def import_drawing_libraries() -> None:
    """Do now the imports that the first figure would otherwise wait for."""
    with _interrupt_never_lost(), _own_settings():
        import_module("lcasim.report.layout")
        import_module("matplotlib.backends.backend_pdf")
        import_module("matplotlib.backends.backend_svg")


def render_all(
    figures: Mapping[str, FigureContent], pool: ProcessPool | None
) -> Iterator[tuple[str, Images]]:
    """Yield each figure's name and images as soon as it is drawn. No process is started."""
    remaining = dict(figures)
    if pool is not None:
        workers = min(pool.idle_processes, len(figures) // _FIGURES_WORTH_A_WORKER)
        if workers > 1:
            for name, images in _render_on_workers(figures, pool, workers):
                del remaining[name]
                yield name, images
    for name, content in remaining.items():
        with _interrupt_never_lost():
            images = render(content)
        yield name, images


def _render_on_workers(
    figures: Mapping[str, FigureContent], pool: ProcessPool, workers: int
) -> Iterator[tuple[str, Images]]:
    """If a worker dies, the figures that are left are for the caller to draw."""
    # The largest go first, from the end of this list, so that the workers finish together.
    waiting = sorted(figures, key=lambda name: len(figures[name].panels))
    running: dict[Future[Images], str] = {}
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                name = waiting.pop()
                running[pool.submit(render, figures[name])] = name
            finished, _ = wait(running, return_when=FIRST_COMPLETED)
            for future in finished:
                yield running.pop(future), future.result()
    except WorkerDied:
        return
    finally:
        pool.cancel_tasks()


@contextmanager
def _own_settings() -> Iterator[None]:
    _import_matplotlib()
    import matplotlib.style

    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box, which needs no warning of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _import_matplotlib() -> None:
    """Import Matplotlib even if MPLBACKEND names a backend that is not installed.

    A notebook's kernel sets that variable for every command that it starts. Files need no backend.
    """
    if "matplotlib" in sys.modules or "MPLBACKEND" not in os.environ:
        return
    backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend


@contextmanager
def _interrupt_never_lost() -> Iterator[None]:
    """Make sure that Ctrl-C comes out as KeyboardInterrupt.

    Matplotlib's compiled parts turn it into other errors, and its finalisers swallow it.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    was_interrupted = False

    def interrupt(*_: Any) -> None:
        nonlocal was_interrupted
        was_interrupted = True
        raise KeyboardInterrupt

    replaced = []
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) is signal.default_int_handler:
            signal.signal(number, interrupt)
            replaced.append(number)
    try:
        yield
    finally:
        for number in replaced:
            signal.signal(number, signal.default_int_handler)
        if was_interrupted:
            raise KeyboardInterrupt from None
