# The chapter's classes and range of sizes. They are generated anew: its own instances are lost.
sets:
  - {problem: boop, generate: {type: random, variables: 50, clauses: 200}}
  - {problem: boop, generate: {type: random, variables: 200, clauses: 1000, length: 5}}
  - {problem: boop, generate: {type: random, variables: 500, clauses: 2500}}
  - {problem: boop, generate: {type: random, variables: 1000, clauses: 10000}}
  - {problem: boop, generate: {type: stability, variables: 100, clauses: 400}}
  - {problem: boop, generate: {type: stability, variables: 1000, clauses: 10000}}
  - {problem: boop, generate: {type: covering, variables: 200, clauses: 1000}}
  - {problem: boop, generate: {type: covering, variables: 500, clauses: 5000}}
