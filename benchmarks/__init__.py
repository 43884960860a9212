"""Measures the gateway against its targets and two rivals. Run `python -m benchmarks`."""
