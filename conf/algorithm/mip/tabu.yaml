name: mip/tabu
