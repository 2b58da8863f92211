# Small enough for Resolution Search, with a duality gap to close.
sets:
  - {problem: gap, generate: {type: c, agents: 10, jobs: 100}, count: 3}
  - {problem: gap, generate: {type: e, agents: 5, jobs: 100}, count: 3}
  - {problem: ufl, generate: {type: uniform, facilities: 100, customers: 100}, count: 3}
  - {problem: ufl, generate: {type: kg_b, facilities: 100, customers: 100}, count: 3}
  - {problem: mip, generate: {type: knapsack, rows: 5, columns: 40}, count: 3}
  - {problem: mip, generate: {type: binary, rows: 30, columns: 50}, count: 3}
