name: boop/tabu
label: TS
clause_weights: false
emphasis_decay: 0
focus: false
