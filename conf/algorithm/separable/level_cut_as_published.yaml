# A round for every level, on all values. The tree only gets a stalled round past its level.
name: separable/level_cut
label: separable/level_cut_as_published
table_limit: 20000000
fallback: level
elimination: false
tabu_iterations: 0
