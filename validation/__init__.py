"""Predictions against real tests. `python -m validation` writes docs/validation.md."""
