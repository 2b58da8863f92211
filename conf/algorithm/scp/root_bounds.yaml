# Each bound at the root alone, on the same matrix: no column is fixed first.
name: scp/paixao
bound: [lp, lagrangian, ssr1, ssr2, decomposition]
node_limit: 1
fixing: false
dp_rows: 0
tabu: false
