name: boop/tabu
