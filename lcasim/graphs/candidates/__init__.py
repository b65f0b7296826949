"""How `refute` makes graphs. `lcasim.graphs.space` holds them to a problem's promise.

A seed must keep giving the same search, so the order in which random numbers are drawn matters
throughout, and so does the order of every list that is picked from.
"""
