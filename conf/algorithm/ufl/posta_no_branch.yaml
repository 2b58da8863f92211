# The "-branch" of the thesis's figure 3.1, without and with the cache.
defaults:
  - /algorithm/ufl/posta_as_published@_here_
  - _self_
label: without_branch
preprocessing: false
reoptimisation: false
cache: [0, 1024]
