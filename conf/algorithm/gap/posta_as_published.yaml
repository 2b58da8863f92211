# The choices of the paper, in place of those that measure faster.
name: gap/posta
label: gap/posta_as_published
branching: multiplier
cutoffs: unit
start: lp
impatient: false
heuristic_share: 0
