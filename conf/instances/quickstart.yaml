# For three families, instances from easy to too hard for a second.
sets:
  - {problem: gap, generate: {type: c, agents: 5, jobs: 50}}
  - {problem: gap, generate: {type: d, agents: 10, jobs: 100}}
  - {problem: gap, generate: {type: e, agents: 10, jobs: 100}}
  - {problem: ufl, generate: {type: euclidean, facilities: 40, customers: 40}}
  - {problem: ufl, generate: {type: uniform, facilities: 70, customers: 70}}
  - {problem: ufl, generate: {type: gap, facilities: 100, customers: 100}}
  - {problem: boop, generate: {variables: 30, clauses: 90}}
  - {problem: boop, generate: {variables: 100, clauses: 400}}
  - {problem: boop, generate: {variables: 300, clauses: 2000}}
