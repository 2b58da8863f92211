name: boop/tabu
label: PMA ACW
acceptance: 0.9
emphasis_decay: 0
focus: false
