name: separable/domain_cut
