"""Graph LCAs: the oracle, stored graphs, the problems with their judges, and the algorithms."""
