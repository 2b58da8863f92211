name: cflp/tabu
