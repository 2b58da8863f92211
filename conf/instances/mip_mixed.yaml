# Multidimensional knapsacks, 0-1 programs with equalities, and mixed ones.
sets:
  - {problem: mip, generate: {type: knapsack, rows: 5, columns: 50}, count: 4}
  - {problem: mip, generate: {type: binary, rows: 30, columns: 60}, count: 4}
  - {problem: mip, generate: {type: mixed, rows: 60, columns: 120}, count: 4}
