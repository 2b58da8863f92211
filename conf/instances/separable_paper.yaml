# Generated, at the smallest and the largest sizes of Li, Sun and Wang's Tables 2.1 and 2.2.
sets:
  - {problem: separable, generate: {type: pip, variables: 50, rows: 5}, count: 3}
  - {problem: separable, generate: {type: pip, variables: 50, rows: 30}, count: 3}
  - {problem: separable, generate: {type: pkp, variables: 500, rows: 1}, count: 3}
  - {problem: separable, generate: {type: pkp, variables: 2000, rows: 1}, count: 3}
  - {problem: separable, generate: {type: pkp, variables: 20, rows: 5}, count: 3}
  - {problem: separable, generate: {type: pkp, variables: 30, rows: 30}, count: 3}
