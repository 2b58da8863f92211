name: mip/lagrangian
