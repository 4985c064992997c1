"""The compiled event loop. Only `compiler.py` imports it, when the cache is cold.

Each module uses only those before it: native, maths, sampling, queues, hours, money, wear, output, structure,
resources, jobs, planning, loop, history.
"""
