# The choices of the paper, in place of those that measure faster.
name: odmp/briant_naddef
label: odmp/briant_naddef_as_published
dual: subgradient
rest: highs
