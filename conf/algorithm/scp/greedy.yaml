name: scp/greedy
