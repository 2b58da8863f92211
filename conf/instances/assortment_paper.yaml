# Generated, at the sizes of Daruka and Palekar's five product lines. The fourth sells slowly.
sets:
  - {problem: assortment, generate: {stores: 880, skus: 29, planograms: 10}}
  - {problem: assortment, generate: {stores: 880, skus: 33, planograms: 10}}
  - {problem: assortment, generate: {stores: 780, skus: 271, planograms: 10}}
  - {problem: assortment, generate: {stores: 880, skus: 368, planograms: 10, demand: 0.7, pack: 1}}
  - {problem: assortment, generate: {stores: 880, skus: 669, planograms: 10}}
