name: mip/dantzig_wolfe
