# Stops after the Lagrangian reduction.
name: odmp/briant_naddef
label: odmp/reduction_only
rest: none
