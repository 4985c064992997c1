"""From lives to distributions, and the doubt about them."""
