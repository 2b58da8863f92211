"""Pieces that the algorithms of several families share."""
