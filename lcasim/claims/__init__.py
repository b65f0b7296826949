"""The claims that `lcasim verify` tests, each as experiments with a computed verdict.

    claim.py            what a claim is, and how its evidence becomes a verdict
    lower_bounds.py     the tests of a claim that every strategy needs many probes
    upper_bounds.py     the tests of a claim that one strategy keeps a promise
    multiplicative.py   the test of Theorem 1.4 without its additive term
    paper.py            the list of claims, and the function that runs them

docs/theorems.md explains the claims.
"""
