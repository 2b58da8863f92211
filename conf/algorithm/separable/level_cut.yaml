name: separable/level_cut
