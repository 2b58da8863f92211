# Gaps that one facet closes, those of dense random costs, and those of sparse links.
# `public` names the files that take a set's place when a folder is given.
sets:
  - {problem: ufl, generate: {type: guignard, facilities: 23, customers: 30}, count: 2}
  - {problem: ufl, generate: {type: kg_c, facilities: 100, customers: 100}, count: 4}
  - problem: ufl
    generate: {type: gap, facilities: 30, customers: 30}
    count: 4
    public: [332GapAS, 432GapAS, 532GapAS, 632GapAS]
  - problem: ufl
    generate: {type: gap, facilities: 50, customers: 50}
    count: 4
    public: [331GapBS, 431GapBS, 531GapBS, 631GapBS]
  - problem: ufl
    generate: {type: gap, facilities: 70, customers: 70}
    count: 4
    public: [333GapCS, 433GapCS, 533GapCS, 633GapCS]
