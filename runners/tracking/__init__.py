"""MLflow's copy of a study, and its dashboard. MLflow is imported here alone.

`writer`, `mirror` and the stores run in a process of their own, which `tracker` starts, and `server` in
one that `dashboard` starts. The rest runs in the driver. It may import `results`, `execution` and `store`.
"""
