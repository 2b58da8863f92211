# Of the same kind as the training set, and never seen in tuning.
sets:
  - {problem: gap, generate: {type: d, agents: 10, jobs: 60}, seed: 100, count: 6}
