# Tables 1.2 and 1.3 of the chapter. The rows for 0.9 and 1 are PMA, PMA ACW, TS and ACW.
name: boop/tabu
label: PMA p
clause_weights: [false, true]
acceptance: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
emphasis_decay: 0
focus: false
