name: maintenance/tabu
