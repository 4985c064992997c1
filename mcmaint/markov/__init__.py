"""Fleets: stationary chains, doubt about mean times, and the risk of an empty shelf."""
