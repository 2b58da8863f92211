name: ufl/posta
