name: cflp/lagrangian
