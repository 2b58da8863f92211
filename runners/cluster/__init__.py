"""Spreading runs over cores or nodes. Ray is imported here alone.

It runs in the driver, but for `pool._Actor`, which is a Ray actor, and `janitor`, which is a process
of its own. It may import `execution` and `store`.
"""
