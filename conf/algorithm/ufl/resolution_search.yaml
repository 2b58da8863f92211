name: ufl/resolution_search
