name: airline/lagrangian
