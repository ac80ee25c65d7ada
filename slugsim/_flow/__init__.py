"""The operating point, pipe geometry, friction and fluid properties, all in SI."""
