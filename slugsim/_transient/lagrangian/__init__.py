"""Lagrangian slug tracking in a straight pipe with a steady feed.

The pipe is a train of cells, numbered from the outlet. A cell holds a stretch of film and the slug
behind it; the last has no slug, and takes the feed. A cell's liquid volume and gas mass change only
by what crosses its two borders, so both phases are conserved exactly. Volumes and masses are for
each unit of bore area.
"""
