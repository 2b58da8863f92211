name: gap/tabu
