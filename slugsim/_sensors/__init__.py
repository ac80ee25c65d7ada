"""Sensor models, which turn the true holdup or pressure into an instrument's signal."""
