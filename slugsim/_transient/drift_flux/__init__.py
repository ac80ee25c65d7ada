"""The grid: any pattern, fluid, route and schedule, with pigs and slugs tracked over it.

A cell holds a mass of liquid and one of gas, which change only by what crosses its faces, what a
source adds, and what one phase gives the other. A face holds the volume flow of both together.
The liquid's part of that flow is read from tables of the steady model, so a run that settles is
the steady line.
"""
