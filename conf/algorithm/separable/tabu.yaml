name: separable/tabu
