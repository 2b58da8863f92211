# @package _global_
# The tables of chapters 3 and 4 of Paixão's thesis. `count.root_bound` is each bound before rounding.
defaults:
  - override /instances: scp_classes
  - override /algorithm: scp/root_bounds

study: results/scp_bounds
