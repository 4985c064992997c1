"""The compiled event loop. Importing its modules compiles them, so only `compiler.py` does, when the cache is cold.

Each module uses only those before it: native, maths, sampling, queues, money, wear, structure, resources, jobs,
planning, loop, history.
"""
