"""Tables that are too wide or too long for a page."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from lcasim.record.views import Table
from lcasim.report.latex import _environments

NAMES = ["greedy-mis", "my/own/folder/of/strategies/with_a_long_name.py:MEMO_WALK (depth=12, k=3)"]
HEADER = ["strategy", "n", "95% interval of the mean", *(f"max METRIC_{k}" for k in range(12))]
ROWS = [
    [name, f"{10**9 + row:,}", "1,234.5 to 2,345.6", *(f"0.{row:02}{k:02}" for k in range(12))]
    for name in NAMES
    for row in range(30)
]
TEXT = "\n".join(_environments(Table("", HEADER, ROWS), "A wide table"))


def test_a_table_that_is_cut_keeps_every_number_beside_its_row():
    found = [
        (line.split(" & ")[1], cell)
        for line in TEXT.splitlines()
        for cell in re.findall(r"0\.\d{4}", line)
    ]
    assert sorted(found) == sorted((row[1], cell) for row in ROWS for cell in row[3:])


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdfLaTeX is not installed")
def test_it_fits_the_page_of_an_article(write):
    write("paper.tex", rf"\documentclass{{article}}\begin{{document}}{TEXT}\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "paper.tex"]
    subprocess.run(command, check=True, capture_output=True)
    assert not re.findall("Overfull.*|Float too large.*", Path("paper.log").read_text("latin-1"))
