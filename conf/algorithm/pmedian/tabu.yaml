name: pmedian/tabu
