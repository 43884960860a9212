"""A seeded fault run: `python -m tests.chaos`. docs/guarantees.md describes it."""
