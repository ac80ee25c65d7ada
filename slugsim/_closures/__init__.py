"""Closures: one module for each kind. Importing the package fills the catalogue."""

from slugsim._closures import auto, frequency, holdup, length, velocity, wake

__all__ = ["auto", "frequency", "holdup", "length", "velocity", "wake"]
