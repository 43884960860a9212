"""A seeded fault run: `python -m tests.chaos`. docs/contributors/fault-run.md describes it."""
