name: ufl/grasp
