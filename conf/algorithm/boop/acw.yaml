name: boop/tabu
label: ACW
clause_weights: true
emphasis_decay: 0
focus: false
