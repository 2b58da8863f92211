name: odmp/greedy
