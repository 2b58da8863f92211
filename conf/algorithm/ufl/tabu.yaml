name: ufl/tabu
