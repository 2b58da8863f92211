name: odmp/tabu
