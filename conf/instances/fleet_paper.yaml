# The ten printed problems of chapter 6 of Karlof (2006).
sets:
  - {problem: fleet, generate: {type: i1}, count: 1}
  - {problem: fleet, generate: {type: i2}, count: 1}
  - {problem: fleet, generate: {type: i3}, count: 1}
  - {problem: fleet, generate: {type: i4}, count: 1}
  - {problem: fleet, generate: {type: i5}, count: 1}
  - {problem: fleet, generate: {type: i6}, count: 1}
  - {problem: fleet, generate: {type: i7}, count: 1}
  - {problem: fleet, generate: {type: i8}, count: 1}
  - {problem: fleet, generate: {type: i9}, count: 1}
  - {problem: fleet, generate: {type: i10}, count: 1}
