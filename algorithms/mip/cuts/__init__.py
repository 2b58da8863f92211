"""Valid inequalities for any model, and the rounds in which the root of a tree adds them."""
