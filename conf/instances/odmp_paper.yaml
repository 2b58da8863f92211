# Generated, in the sizes of Briant and Naddef's instances. The last has many equal costs.
sets:
  - {problem: odmp, generate: {models: 535}}
  - {problem: odmp, generate: {models: 1284}}
  - {problem: odmp, generate: {models: 5535}}
  - {problem: odmp, generate: {models: 3773, type: equal}}
