"""Every comparison of two variants: the gate before it, its test, and what may be said."""
