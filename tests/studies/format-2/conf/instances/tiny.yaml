sets:
  - {problem: boop, generate: {}}
  - {problem: gap, generate: {}}
  - {problem: maxsat, generate: {}}
  - {problem: mip, generate: {}}
  - {problem: odmp, generate: {}}
  - {problem: pmedian, generate: {}}
  - {problem: scp, generate: {}}
  - {problem: ufl, generate: {}}
