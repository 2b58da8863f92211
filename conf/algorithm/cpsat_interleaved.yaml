# With one worker, CP-SAT runs its neighbourhood searches and Feasibility Jump only in this way.
name: cpsat
label: cpsat_interleaved
options:
  interleave_search: true
