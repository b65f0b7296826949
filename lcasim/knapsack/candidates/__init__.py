"""How `refute` makes knapsack instances. `lcasim.knapsack.space` turns them into problems.

groups.py     the form of a candidate: a capacity, and groups of equal items in index order
drawing.py    random candidates, and random changes to one
shrinking.py  smaller and rounder candidates
"""
