"""Spares for a whole store: a parts list, the demand for each part, and the best stocks for a budget."""
