"""Every result, declared once. The docstring under a field is its row in `docs/results.md`."""
