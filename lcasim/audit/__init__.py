"""Notice a user's code that breaks the rules of the model. See docs/checks.md.

A valid run is a function of its query, the shared seed and the oracle's replies. So most checks do
something twice and compare: single runs in `runs.py`, and whole trials in `trials.py`. A sweep
makes these checks briefly, and `lcasim check` makes them thoroughly. Only behaviour can fail one,
so a cache that changes nothing is no fault.
"""
