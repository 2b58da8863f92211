"""Pieces that the algorithms of several families share. numba's machinery is in `compiled`."""
