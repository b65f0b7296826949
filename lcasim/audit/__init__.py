"""Watch runs closely, and notice code that breaks the rules of the model."""
