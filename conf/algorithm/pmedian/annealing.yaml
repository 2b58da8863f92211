name: pmedian/annealing
