# The most efficient design that greedy placement fills.
name: telemetry/local_search
label: telemetry/greedy
iterations: 0
