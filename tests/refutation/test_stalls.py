"""A run that does not return costs only its own candidate, wherever the search runs."""

import re
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import lcasim
from lcasim.refutation import result
from lcasim.refutation.claim import read_claim
from lcasim.sweep.backend import Backend

pytestmark = pytest.mark.slow
needs_timer = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="nothing can wake it")


class Ask(lcasim.Adversary):
    def __init__(self, n):
        self.n = n

    def draw(self, rng):
        return lcasim.Case(lcasim.Graph.from_edges(self.n, [], []), [0], self.judge)

    def judge(self, instance, answers):
        return answers[0]


class Sizes(lcasim.SearchSpace):
    def draw(self, rng, n):
        return n

    def adversary(self, n):
        return Ask(n)


def spin():
    while True:
        try:
            sum(range(100))
        except Exception:
            continue


def doze():
    while True:
        time.sleep(0.01)


def sleep():
    time.sleep(1000)


def backtrack():
    re.match("(a+)+$", "a" * 60 + "b")  # it holds the interpreter's lock


def search(stall):
    """The strategy calls `stall` at the size 2, and is wrong at the size 3."""

    def strategy(oracle, query):
        if oracle.n == 2:
            stall()
        return oracle.n < 3

    claim = read_claim(strategy, Sizes, 0, "1/3", {"n": 3})
    return result.refute(claim, Backend(1, in_process=True), effort=0.002, patience=0.2)


def assert_one_stall(found):
    assert (found.refuted, found.n) == (True, 3)
    [warning] = found.warnings
    assert "--patience" in warning
    assert "test_stalls.py, line" in warning


@pytest.mark.parametrize(
    "stall",
    [spin, pytest.param(sleep, marks=needs_timer), pytest.param(backtrack, marks=needs_timer)],
)
def test_in_the_main_thread(stall):
    threads = threading.active_count()
    assert_one_stall(search(stall))
    assert threading.active_count() <= threads


@pytest.mark.parametrize("stall", [spin, doze])
def test_in_another_thread(stall):
    with ThreadPoolExecutor(1) as executor:
        assert_one_stall(executor.submit(search, stall).result())


def test_on_a_system_with_no_timer_signal(monkeypatch):
    monkeypatch.delattr(signal, "setitimer", raising=False)
    assert_one_stall(search(spin))


def test_a_slow_judge_is_no_stall(monkeypatch):
    def slow_judge(self, instance, answers):
        if instance.n == 2:
            time.sleep(0.5)
        return answers[0]

    monkeypatch.setattr(Ask, "judge", slow_judge)
    found = search(lambda: None)
    assert (found.refuted, found.warnings) == (True, [])
