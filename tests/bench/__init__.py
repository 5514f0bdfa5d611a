"""The benchmarks of scripts/bench. docs/performance.md has the method of each."""
