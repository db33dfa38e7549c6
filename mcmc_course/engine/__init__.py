"""``sample``, and what it does before, during and after a run."""
