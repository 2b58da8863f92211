name: boop/tabu
label: PMA
clause_weights: false
acceptance: 0.9
emphasis_decay: 0
focus: false
