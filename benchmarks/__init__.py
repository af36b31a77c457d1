"""fepost beside its peers and two floors, in one run: `python -m benchmarks`."""
