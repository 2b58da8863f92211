name: cpsat
