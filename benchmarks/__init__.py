"""Speed comparisons. The tests never run them; `docs/benchmarks.md` has the figures."""
