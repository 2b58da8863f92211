"""From Hydra's configs, or from Python objects, to the runs that are still to do.

It runs in the driver, and may import `results`, `execution` and `store`. Hydra is imported here
alone, by `sweep` and `overrides`: `jobs` and `plan` work without it.
"""
