"""The command line: its grammar, each command's call of a public function, and the text that it prints.

It runs in the driver, and may import every other room. No room imports it.
"""

from .entry import main

__all__ = ["main"]
