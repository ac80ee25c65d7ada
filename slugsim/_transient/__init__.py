"""Flow in time, by two engines that share a plan and a result.

`train` tracks every slug of a straight pipe with a steady feed, with its own mass and momentum.
`grid` follows everything else on fixed cells, and tracks slugs and pigs over them.
`docs/tracker.md` gives the equations.
"""
