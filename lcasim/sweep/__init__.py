"""Simulate blocks of trials on workers, and store their tallies."""
