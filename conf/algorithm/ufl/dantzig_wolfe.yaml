name: ufl/dantzig_wolfe
