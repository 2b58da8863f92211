# Small models with knapsack rows, conflicts, fixed charges and general integers.
sets:
  - {problem: mip, generate: {type: knapsack, rows: 3, columns: 40}, count: 2}
  - {problem: mip, generate: {type: binary, rows: 25, columns: 40}, count: 2}
  - {problem: mip, generate: {type: mixed, rows: 30, columns: 60}, count: 2}
  - {problem: gap, generate: {type: c, agents: 5, jobs: 40}, count: 2}
  - {problem: cflp, generate: {sites: 10, customers: 25, sourcing: single}, count: 2}
  - {problem: boop, generate: {type: stability, variables: 60, clauses: 400}, count: 2}
