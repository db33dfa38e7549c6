"""The commands that people type, as in ``python -m tools.serve``."""
