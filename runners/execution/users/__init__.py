"""What it takes to run users' own Python: carrying it, telling its versions apart, and a fresh process."""
