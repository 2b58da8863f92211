# Every design is placed by the model, so the first map is the last.
name: telemetry/set_packing
label: telemetry/set_packing_as_published
greedy: false
