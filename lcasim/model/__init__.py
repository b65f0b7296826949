"""The LCA model: oracles, budgets, randomness and trials. It knows no problem."""
