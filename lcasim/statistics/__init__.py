"""Intervals, stopping rules, tests and fits. All are pure functions of counts and sums."""
