"""The compiled event loop. Importing its modules compiles them, so only `compiler.py` does, when the cache is cold.

Each module uses only those before it: native, maths, sampling, queues, hours, money, wear, output, structure,
resources, jobs, planning, loop, history.
"""
