# The type and size of the public instance e10100.
sets:
  - {problem: gap, generate: {type: e, agents: 10, jobs: 100}, count: 3}
