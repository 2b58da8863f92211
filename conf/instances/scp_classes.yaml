# The small classes of Paixão's thesis: sparse, dense, banded, unicost, and costs by size.
# Only an instance whose gap the subgradient steps leave open has a `root_bound`.
sets:
  - {problem: scp, generate: {type: random, rows: 50, columns: 500, density: 0.07}, count: 5}
  - {problem: scp, generate: {type: random, rows: 50, columns: 500, density: 0.25}, count: 5}
  - {problem: scp, generate: {type: banded, rows: 50, columns: 60, density: 0.12}, count: 5}
  - {problem: scp, generate: {type: unicost, rows: 50, columns: 500, density: 0.2}, count: 3}
  - {problem: scp, generate: {type: size_plus, rows: 50, columns: 500, density: 0.2}, count: 3}
  - {problem: scp, generate: {type: random, rows: 200, columns: 2000, density: 0.05}, count: 3}
