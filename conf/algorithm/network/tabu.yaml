name: network/tabu
