"""Prints the table in docs/performance.md. Name groups to run only those: renewal, events, and so on."""

import importlib
import sys

print("| Measure | Result | Target | Detail |\n| --- | --- | --- | --- |")
for group in sys.argv[1:] or ["renewal", "spares", "records", "fitting", "advice", "events", "decisions", "planning"]:
    importlib.import_module(group).run()
