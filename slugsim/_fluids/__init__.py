"""Fluids: what is gas and what is liquid at a pressure and temperature, and their properties."""
