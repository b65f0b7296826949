"""Knapsack: instances, the oracle, judges, the optimum, file readers and the LCAs."""
