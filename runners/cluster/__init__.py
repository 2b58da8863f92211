"""Spreading runs over cores or nodes. Ray is imported here alone.

It runs in the driver, but for `pool._Actor`, which is a Ray actor, and `janitor`, `slurm` and
`slurm_nodes`, which are processes of their own. It may import `execution` and `store`.
"""
