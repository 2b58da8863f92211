name: ufl/dual_ascent
