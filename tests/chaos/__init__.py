"""A seeded fault run: `python -m tests.chaos`. docs/operators/guarantees.md describes it."""
