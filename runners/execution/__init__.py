"""One supervised, refereed run. It may import `store`.

- In the supervisor, which is a Ray actor or the caller of `solve`: `supervisor`, `watch`, `referee`
  and `worker_process`.
- In the worker's parent: `guardian`.
- In the worker: `worker`, `clock`, `warm_start`, `program` and `protocol`; for users' code also
  `template`, `pages` and `user_kernels` in `users`.
- In all of them, and in the driver: the rest.
"""
