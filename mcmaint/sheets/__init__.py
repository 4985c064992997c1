"""Any table as people save it, as typed columns. Knows nothing of maintenance."""
