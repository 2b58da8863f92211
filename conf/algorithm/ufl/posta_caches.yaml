# The "+branch" of the thesis's figure 3.1, with the node orders and cache sizes of its figure 3.2.
defaults:
  - /algorithm/ufl/posta_as_published@_here_
  - _self_
label: with_branch
order: [depth, best]
cache: [0, 128, 1024, 8192]
