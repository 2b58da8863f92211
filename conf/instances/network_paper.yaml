# Generated, with the layers and fixed costs of Guignard and Spielberg's four problems.
sets:
  - {problem: network, generate: {sizes: 2x4x5x5, fixed_cost: 1000}, count: 3}
  - {problem: network, generate: {sizes: 4x5x5x10, fixed_cost: 10000}, count: 3}
  - {problem: network, generate: {sizes: 4x10x10x10x30, fixed_cost: 100000}, count: 3}
  - {problem: network, generate: {sizes: 10x20x30x20, fixed_cost: 100000}, count: 3}
