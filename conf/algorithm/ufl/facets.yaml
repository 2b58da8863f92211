name: ufl/facets
