"""The answer in words, and what qualifies it."""
