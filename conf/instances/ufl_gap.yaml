# Large duality gaps, like UflLib's Gap A but smaller.
sets:
  - {problem: ufl, generate: {type: gap, facilities: 70, customers: 70}, count: 8}
