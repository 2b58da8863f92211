name: scp/lagrangian
