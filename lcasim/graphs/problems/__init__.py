"""The built-in graph problems. Each is a `GraphProblem`, as a user's would be."""
