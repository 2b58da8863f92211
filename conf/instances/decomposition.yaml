# Models with knapsacks as blocks. `public` names the files that take a set's place when a folder is given.
sets:
  - {problem: gap, generate: {type: c, agents: 10, jobs: 100}, public: [c10100]}
  - {problem: gap, generate: {type: d, agents: 10, jobs: 100}, public: [d10100]}
  - {problem: gap, generate: {type: e, agents: 10, jobs: 100}, public: [e10100]}
  - {problem: mip, generate: {type: knapsack, rows: 6, columns: 40, blocks: 4}}
