"""Slugs, tracked one by one through the cells.

A cell's holdup is a film, plus an excess that slugs own. The slip tables move the film, and the
slugs carry the excess. `train.py` orders their part of a step.
"""
