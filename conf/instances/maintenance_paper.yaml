# Generated, at the sizes of Guignard and Spielberg's two problems: a loose one, and one with conflicts.
sets:
  - {problem: maintenance, generate: {machines: 40, periods: 52, swing: 1.2}, count: 3}
  - {problem: maintenance, generate: {machines: 50, periods: 52, classes: 6}, count: 3}
