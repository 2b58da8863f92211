"""Decomposition in integer programming (Ralphs and Galati 2006): what its seven algorithms share.

`split` reads a family's declaration, `blocks` optimises over one block, and `relaxation` prices the
`sides` into all of them. Three masters drive that: `outer` by rows, `generation` by the columns of its
`master`, and `dual` by multipliers alone. `separation` finds cuts for each, if need be from a `hull`.
"""
