"""Steady flow: the pattern, the film profile, the slug unit and the march along a line."""
