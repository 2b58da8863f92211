"""From any source of results to audited runs, their data frames, and a report's folder.

It runs in the driver and in MLflow's mirror, and may import `store` and the package `analysis`.
"""
