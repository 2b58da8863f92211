"""The readers that all families share. They know no family."""
