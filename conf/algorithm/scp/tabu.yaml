name: scp/tabu
