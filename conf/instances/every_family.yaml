# From easy to hard in each family. `public` names the files that take a set's place when a folder is given,
# and `public_options` says how to read them.
sets:
  - {problem: gap, generate: {type: c, agents: 10, jobs: 200}, count: 3, public: [c05100, c10200, c20100, c40400]}
  - {problem: gap, generate: {type: d, agents: 10, jobs: 100}, count: 3, public: [d05100, d10100, d20200]}
  - {problem: gap, generate: {type: e, agents: 20, jobs: 200}, count: 3, public: [e10100, e20200, e15900]}

  - {problem: ufl, generate: {type: euclidean, facilities: 200, customers: 200}, count: 3, public: [cap131, capa, 111EuclS]}
  - {problem: ufl, generate: {type: gap, facilities: 100, customers: 100}, count: 3, public: [MO1, MQ1, 123UnifS, 332GapAS]}
  - {problem: ufl, generate: {type: kg_b, facilities: 200, customers: 200}, count: 3, public: [ga250a-1, gs250b-1, ga250c-1]}

  - {problem: cflp, generate: {sites: 100, customers: 200, ratio: 5}, count: 3, public: [cap123, T200x100_5_1, i300_1, i300_11]}
  - problem: cflp
    generate: {sites: 30, customers: 200, sourcing: single}
    count: 3
    public: [p58, p71, 30-200-1, 60-300-1]
    public_options: {sourcing: single}

  - {problem: network, generate: {sizes: 10x20x30x20, fixed_cost: 100000}, count: 4}
  - {problem: network, generate: {sizes: 20x40x60x50, fixed_cost: 100000, varied: true}, count: 4}

  - {problem: boop, generate: {variables: 100, clauses: 400}, count: 2, public: [r100-400-3a, r200-1000-3a]}
  - {problem: boop, generate: {variables: 500, clauses: 2500}, count: 2, public: [r500-2500-3a, r500-5000-5a]}
  - {problem: boop, generate: {type: stability, variables: 300, clauses: 3000}, count: 2, public: [r1000-10000-3a, r1000-10000-5a]}

  - {problem: maxsat, generate: {variables: 50, clauses: 400}, count: 3, public: [jnh2, frb10-6-1, frb20-11-1, t3g3-5555.spn]}
  - {problem: maxsat, generate: {variables: 150, clauses: 1200, hard: 200}, count: 3, public: [404.wcsp.log, brock200_4.clq, auctions_wt-cat_sched_60_70_0003]}

  - {problem: scp, generate: {rows: 400, columns: 4000, density: 0.05}, count: 3, public: [scp41, scpa1, scpb2, scpd1]}
  - {problem: scp, generate: {rows: 1000, columns: 10000, density: 0.02}, count: 3, public: [scpnre1, scpnrg1, rail507]}
  - {problem: scp, generate: {type: unicost, rows: 100, columns: 500, density: 0.1}, count: 3, public: [scpe1, data.45, scpclr10]}

  - {problem: odmp, generate: {models: 535, k: 15}, count: 3}
  - {problem: odmp, generate: {models: 1284, k: 10}, count: 3}
  - {problem: odmp, generate: {type: equal, models: 2000, k: 10}, count: 2}

  - {problem: pmedian, generate: {vertices: 200, edges: 600, p: 10}, count: 4, public: [pmed1, pmed7, pmed13, pmed17]}
  - {problem: pmedian, generate: {vertices: 600, edges: 6600, p: 10}, count: 4, public: [pmed22, pmed30, pmed35, pmed39]}

  - {problem: fleet, generate: {days: 240, types: 4}, count: 3}
  - {problem: fleet, generate: {days: 120, pairs: 2, types: 3, depots: 2}, count: 3}
  - {problem: maintenance, generate: {machines: 50, periods: 52, classes: 6}, count: 6}
  - {problem: airline, generate: {airports: 24, aircraft: 26, hours: 51}, count: 6}
  - {problem: telemetry, generate: {bits: 6400, rates: decimal}, count: 3}
  - {problem: telemetry, generate: {bits: 64000, rates: mixed}, count: 3}
  - {problem: assortment, generate: {stores: 10, skus: 15, planograms: 4}, count: 3}
  - {problem: assortment, generate: {stores: 100, skus: 29, planograms: 6}, count: 3}

  # No instance suits both of its exact methods, and a ranking needs common ones.
  - {problem: separable, generate: {type: pip, variables: 50, rows: 30}, count: 6}

  - {problem: mip, generate: {type: knapsack, rows: 5, columns: 100}, count: 3, public: [mknap1#7, mknapcb1#1, mknapcb4#1]}
  - {problem: mip, generate: {type: binary, rows: 40, columns: 80}, count: 4, public: [p0033, p0201, lseu, stein27, mod008]}
  - {problem: mip, generate: {type: mixed, rows: 60, columns: 120}, count: 3, public: [egout, flugpl, rgn]}
