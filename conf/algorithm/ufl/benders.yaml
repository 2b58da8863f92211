name: ufl/benders
