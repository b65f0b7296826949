"""Measure the time and the memory that reading a file takes, in every layout and at several sizes.

    python benchmarks/reading.py [SIZE ...] [--layout NAME] [--rounds 1]
    python benchmarks/reading.py 1e6 1e7 --layout names --rounds 3

A size counts items or edges. The last column is the time at that size divided by the time at the
size before it, so reading grows in proportion if ten times the size gives a ratio near 10.

Each file is read in a process of its own, and the sizes take turns. The time is the median CPU
time, and the memory is the growth of the peak resident size (Linux only). Imports are left out.
"""

import argparse
import re
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import networkx  # noqa: F401  (This keeps the import out of the time for GML.)
import numpy as np

from lcasim import read_graph, read_knapsack

CAPACITY = 5000
ROWS_PER_WRITE = 100_000
#: Larger files in these layouts would pass a limit on their size.
LARGEST_SIZE = {"graphml": 5_000_000, "gml": 500_000}


def write(path: Path, head: str, row: str, *columns: np.ndarray, tail: str = "") -> None:
    """Write `head`, then the template `row` for each entry of the columns, and then `tail`."""
    with path.open("w", encoding="utf-8") as stream:
        stream.write(head)
        for start in range(0, len(columns[0]), ROWS_PER_WRITE):
            cells = [column[start : start + ROWS_PER_WRITE].tolist() for column in columns]
            stream.writelines(map(row.format, *cells))
        stream.write(tail)


def knapsack_writers(path: Path, n: int) -> dict[str, Callable[[], None]]:
    profit, weight = np.random.default_rng(0).integers(1, 1001, (2, n))
    ids = np.arange(1, n + 1)
    pisinger_head = f"big\nn {n}\nc {CAPACITY}\nz 0\ntime 0.00\n"

    def write_burkardt() -> None:
        write(path, "", "{}\n", profit)
        write(path.with_name(path.name.replace("_p", "_w")), "", "{}\n", weight)

    return {
        "kplib": lambda: write(path, f"\n{n}\n{CAPACITY}\n\n", "{} {}\n", profit, weight),
        "pairs": lambda: write(path, f"{n} {CAPACITY}\n", "{} {}\n", profit, weight, tail="0 " * n),
        "pisinger": lambda: write(
            path, pisinger_head, "{},{},{},0\n", ids, profit, weight, tail="-----\n"
        ),
        "jooken": lambda: write(
            path, f"{n}\n", "{} {} {}\n", ids, profit, weight, tail=f"{CAPACITY}\n"
        ),
        "burkardt": write_burkardt,
        "table": lambda: write(path, "name,value,weight\n", "item {},{},{}\n", ids, profit, weight),
        "decimal-commas": lambda: write(
            path, "name;value;weight\n", '"item {}";"{},25";"{},5"\n', ids, profit, weight
        ),
    }


def graph_writers(path: Path, n: int) -> dict[str, Callable[[], None]]:
    """Each graph is a cycle, except in "names"."""
    u = np.arange(1, n + 1)
    v = np.roll(u, 1)
    # Random edges are the hard case for names, since no name is near its last occurrence.
    random_u, random_v = np.random.default_rng(0).integers(0, n, (2, n))
    matrix_head = f"%%MatrixMarket matrix coordinate pattern symmetric\n{n} {n} {n}\n"
    graphml_row = '<node id="n{0}"/><edge source="n{0}" target="n{1}"/>\n'
    gml_row = "node [ id {0} ]\nedge [ source {0} target {1} ]\n"
    return {
        "snap": lambda: write(path, f"# Nodes: {n} Edges: {n}\n", "{}\t{}\n", u, v),
        "names": lambda: write(path, "source,target\n", "user{},user{}\n", random_u, random_v),
        "cyrillic-names": lambda: write(path, "", "узел{} узел{} {{}}\n", u, v),
        "konect": lambda: write(path, f"% bip unweighted\n% {n} {n} {n}\n", "{} {}\n", u, v),
        "adjacency-list": lambda: write(path, "#\n# GMT Mon Jan\n#\n", "{} {}\n", u, v),
        "pajek": lambda: write(path, f"*Vertices {n}\n*Edges\n", "{} {} 1\n", u, v),
        "dimacs": lambda: write(path, f"p edge {n} {n}\n", "e {} {}\n", u, v),
        "matrix-market": lambda: write(path, matrix_head, "{} {}\n", u, v),
        "metis": lambda: write(path, f"{n} {n}\n", "{} {}\n", v, np.roll(u, -1)),
        "graphml": lambda: write(
            path, "<graphml><graph>\n", graphml_row, u, v, tail="</graph></graphml>"
        ),
        "gml": lambda: write(path, "graph [\n", gml_row, u, v, tail="]\n"),
    }


KNAPSACK_LAYOUTS = list(knapsack_writers(Path(), 1))
GRAPH_LAYOUTS = list(graph_writers(Path(), 1))


def peak_megabytes() -> float:
    (kilobytes,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(kilobytes) / 1000


def measure(layout: str, path: Path) -> tuple[float, float]:
    """The seconds and the megabytes that reading takes in this process."""
    warnings.simplefilter("ignore", UserWarning)
    memory_before = peak_megabytes()
    started = time.process_time()
    if layout in GRAPH_LAYOUTS:
        read_graph(path)
    else:
        read_knapsack(path, capacity=CAPACITY)
    return time.process_time() - started, peak_megabytes() - memory_before


def measure_in_new_process(layout: str, path: Path) -> tuple[float, float]:
    with ProcessPoolExecutor(max_workers=1, mp_context=get_context("spawn")) as process:
        return process.submit(measure, layout, path).result()


def report(layout: str, sizes: list[int], rounds: int, folder: Path) -> None:
    writers = graph_writers if layout in GRAPH_LAYOUTS else knapsack_writers
    paths = {}
    for n in sizes:
        if n <= LARGEST_SIZE.get(layout, n):
            # Only Burkardt's layout depends on the name.
            paths[n] = folder / (f"{n}_p.txt" if layout == "burkardt" else f"{n}.txt")
            writers(paths[n], n)[layout]()

    measurements: dict[int, list[tuple[float, float]]] = {n: [] for n in paths}
    for _ in range(rounds):
        for n, path in paths.items():
            measurements[n].append(measure_in_new_process(layout, path))

    previous_seconds = None
    for n, results in measurements.items():
        seconds = median(seconds for seconds, _ in results)
        megabytes = max(megabytes for _, megabytes in results)
        ratio = f"{seconds / previous_seconds:6.1f}×" if previous_seconds else ""
        print(f"{layout:<15}{n:>11,}{seconds:9.2f} s{megabytes:7.0f} MB{ratio}", flush=True)
        previous_seconds = seconds


def main() -> None:
    layouts = KNAPSACK_LAYOUTS + GRAPH_LAYOUTS
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("sizes", nargs="*", type=float, default=[1e5, 1e6], metavar="SIZE")
    parser.add_argument("--layout", action="append", choices=layouts, help="may be repeated")
    parser.add_argument("--rounds", type=int, default=1)
    options = parser.parse_args()
    sizes = [int(size) for size in options.sizes]
    for layout in options.layout or layouts:
        with TemporaryDirectory() as folder:
            report(layout, sizes, options.rounds, Path(folder))


if __name__ == "__main__":
    main()
