"""How the best value or plan is found, and put into words."""
