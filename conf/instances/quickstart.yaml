# For three families, enough instances for a test to be significant.
sets:
  - {problem: gap, generate: {type: c, agents: 10, jobs: 100}, count: 5}
  - {problem: gap, generate: {type: e, agents: 10, jobs: 100}, count: 7}
  - {problem: ufl, generate: {type: uniform, facilities: 70, customers: 70}, count: 5}
  - {problem: ufl, generate: {type: kg_b, facilities: 60, customers: 60}, count: 5}
  - {problem: boop, generate: {variables: 100, clauses: 400}, count: 4}
  - {problem: boop, generate: {variables: 300, clauses: 2000}, count: 8}
