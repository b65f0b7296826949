"""Time and peak memory of reading a file in every layout, at sizes ten times apart.

    python benchmarks/reading.py [SIZE ...]

A size counts items or edges. Each file is read in a process of its own. Time is CPU time, and
memory is the growth of the peak resident size (Linux only), both from after the imports.
"""

import re
import subprocess
import sys
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from lcasim import read_graph, read_knapsack

GML_SHARE = 100  # GML is far slower, and has a lower limit
GRAPHML_MOST = 5_000_000  # more would pass the limit on a file's size


def _write(path: Path, head: str, row: str, *columns: np.ndarray, tail: str = "") -> Path:
    with path.open("w") as stream:
        stream.write(head)
        for start in range(0, len(columns[0]), 100_000):
            cells = [column[start : start + 100_000].tolist() for column in columns]
            stream.writelines(map(row.format, *cells))
        stream.write(tail)
    return path


def knapsack_files(folder: Path, n: int) -> Iterator[tuple[str, Path]]:
    profit, weight = np.random.default_rng(0).integers(1, 1001, (2, n))
    ids, file = np.arange(1, n + 1), folder / "instance"
    yield "kplib", _write(file, f"\n{n}\n5000\n\n", "{} {}\n", profit, weight)
    yield "pairs", _write(file, f"{n} 5000\n", "{} {}\n", profit, weight, tail="0 " * n)
    head = f"big\nn {n}\nc 5000\nz 0\ntime 0.00\n"
    yield "pisinger", _write(file, head, "{},{},{},0\n", ids, profit, weight, tail="-----\n")
    yield "jooken", _write(file, f"{n}\n", "{} {} {}\n", ids, profit, weight, tail="5000\n")
    _write(folder / "set_w.txt", "", "{}\n", weight)
    yield "burkardt", _write(folder / "set_p.txt", "", "{}\n", profit)
    yield "table", _write(file, "name,value,weight\n", "item {},{},{}\n", ids, profit, weight)
    row = '"item {}";"{},25";"{},5"\n'
    yield "table, decimal commas", _write(file, "name;value;weight\n", row, ids, profit, weight)


def graph_files(folder: Path, n: int) -> Iterator[tuple[str, Path]]:
    """A cycle, with as many vertices as edges."""
    u, file = np.arange(1, n + 1), folder / "instance"
    v = np.roll(u, 1)
    yield "snap", _write(file, f"# Nodes: {n} Edges: {n}\n", "{}\t{}\n", u, v)
    # Random edges, so that looking up a name misses the cache.
    a, b = np.random.default_rng(0).integers(0, n, (2, n))
    yield "snap, names", _write(file, "source,target\n", "user{},user{}\n", a, b)
    yield "snap, names, cycle", _write(file, "", "узел{} узел{} {{}}\n", u, v)
    yield "konect", _write(file, f"% bip unweighted\n% {n} {n} {n}\n", "{} {}\n", u, v)
    yield "adjacency-list", _write(file, "#\n# GMT Mon Jan\n#\n", "{} {}\n", u, v)
    yield "pajek", _write(file, f"*Vertices {n}\n*Edges\n", "{} {} 1\n", u, v)
    yield "dimacs", _write(file, f"p edge {n} {n}\n", "e {} {}\n", u, v)
    head = f"%%MatrixMarket matrix coordinate pattern symmetric\n{n} {n} {n}\n"
    yield "matrix-market", _write(file, head, "{} {}\n", u, v)
    yield "metis", _write(file, f"{n} {n}\n", "{} {}\n", v, np.roll(u, -1))
    row = '<node id="n{0}"/><edge source="n{0}" target="n{1}"/>\n'
    if n <= GRAPHML_MOST:
        yield "graphml", _write(file, "<graphml><graph>\n", row, u, v, tail="</graph></graphml>")
    u = u[: n // GML_SHARE]
    row = "node [ id {0} ]\nedge [ source {0} target {1} ]\n"
    yield f"gml, size / {GML_SHARE}", _write(file, "graph [\n", row, u, np.roll(u, 1), tail="]\n")


def _peak_megabytes() -> float:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1000


def measure(kind: str, path: str) -> None:
    import networkx  # noqa: F401  (so that GML's time leaves out the import)

    warnings.simplefilter("ignore", UserWarning)
    memory, start = _peak_megabytes(), time.process_time()
    if kind == "graph":
        read_graph(path)
    else:
        read_knapsack(path, capacity=5000)
    print(f"{time.process_time() - start:8.2f} s {_peak_megabytes() - memory:7.0f} MB")


def main(sizes: list[int]) -> None:
    for n in sizes:
        with TemporaryDirectory() as folder:
            for kind, files in (("knapsack", knapsack_files), ("graph", graph_files)):
                for layout, path in files(Path(folder), n):
                    print(f"{n:>11,}  {layout:<22}", end="", flush=True)
                    subprocess.run([sys.executable, __file__, "--measure", kind, path], check=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        measure(*sys.argv[2:])
    else:
        main([int(float(size)) for size in sys.argv[1:]] or [10**5, 10**6])
