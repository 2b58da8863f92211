"""Results that other software made, from its tables. Their values are claims: no solution is checked."""
