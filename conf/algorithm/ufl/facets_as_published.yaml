# Only the paper's inequalities: one facility for each customer.
name: ufl/facets
label: ufl/facets_as_published
lifting: false
