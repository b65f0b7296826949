"""Intervals, stopping rules and tests. All are pure functions of counts."""
