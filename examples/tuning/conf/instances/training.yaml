sets:
  - {problem: gap, generate: {type: d, agents: 10, jobs: 60}, seed: 0, count: 4}
