# Six generated assignment problems, from easy to too hard for a few seconds.
sets:
  - {problem: gap, generate: {type: c, agents: 5, jobs: 50}}
  - {problem: gap, generate: {type: c, agents: 10, jobs: 100}}
  - {problem: gap, generate: {type: d, agents: 5, jobs: 40}}
  - {problem: gap, generate: {type: d, agents: 10, jobs: 100}}
  - {problem: gap, generate: {type: e, agents: 5, jobs: 50}}
  - {problem: gap, generate: {type: e, agents: 10, jobs: 100}}
