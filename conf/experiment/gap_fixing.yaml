# @package _global_
# Figure 2.3 of Posta's thesis: what variable fixing does to the time for each decision problem.
# The dual bounds over time are the figure, transposed. For its instance: problem=gap files=e10100
defaults:
  - override /instances: gap_e10100
  - override /algorithm: gap/posta_as_published

time_limit: 30
study: results/gap_fixing

hydra:
  mode: MULTIRUN
  sweeper:
    params:
      algorithm.fixing: none,simple,full
