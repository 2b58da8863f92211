# Every design is placed by the model with its clique rows, so the first map is the last.
name: telemetry/set_packing
label: telemetry/set_packing_as_published
cliques: true
greedy: false
