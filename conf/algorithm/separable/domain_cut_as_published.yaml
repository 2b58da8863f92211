# Only the two cuts shrink a box, and only relaxed solutions become incumbents.
name: separable/domain_cut
label: separable/domain_cut_as_published
division: cuts
elimination: false
tabu_iterations: 0
