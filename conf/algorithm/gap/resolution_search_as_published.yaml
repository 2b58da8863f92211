# The nogoods of the thesis, in place of those that measure faster.
name: gap/resolution_search
label: gap/resolution_search_as_published
obstacle: thesis
recycled_width: 1000000
heuristic_share: 0
