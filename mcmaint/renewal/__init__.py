"""One component that every job makes as new: NumPy simulation and the exact formula."""
