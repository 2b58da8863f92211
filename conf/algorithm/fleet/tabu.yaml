name: fleet/tabu
