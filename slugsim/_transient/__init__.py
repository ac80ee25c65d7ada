"""Transient flow, by two engines that share their settings, their driver and their result.

`lagrangian` tracks the mass and momentum of every slug in a straight pipe with a steady feed.
`drift_flux` follows any line on a fixed mesh, and tracks slugs and pigs over it.
`docs/transient.md` gives the equations.
"""
