"""The report's libraries are imported early only while a core is spare and nothing happens."""

from types import SimpleNamespace

import pytest

from lcasim.report import head_start


@pytest.mark.parametrize(
    ("busy", "trials_per_update", "imports"), [(1, 0, 1), (2, 0, 0), (0, 0, 0), (1, 5, 0)]
)
def test_when_the_libraries_are_imported(monkeypatch, busy, trials_per_update, imports):
    clock = SimpleNamespace(seconds=0)
    calls = []
    monkeypatch.setattr(head_start, "monotonic", lambda: clock.seconds)
    monkeypatch.setattr(head_start, "usable_cores", lambda: 2)
    monkeypatch.setattr(head_start, "import_drawing_libraries", lambda: calls.append(None))
    bar = head_start.BarWithHeadStart(SimpleNamespace(busy_processes=busy))
    for update in range(5):
        clock.seconds = update
        bar.update(1, 0, update * trials_per_update)
    assert len(calls) == imports
