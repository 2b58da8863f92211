# The choices of the thesis, in place of those that measure faster.
name: ufl/posta
label: ufl/posta_as_published
order: depth
cache: 128
branching: reduced_cost
impatient: false
handover: null
heuristic_share: 0
