"""The drift-flux model: any flow pattern, fluid, route and schedule, on a staggered mesh.

A cell holds a mass of liquid and one of gas, which change only by what crosses its faces, what a
boundary feeds, and what one phase gives the other. A face holds the volume flow of the mixture.
The liquid's part of that flow is read from tables of the steady model, so a run that settles is
the steady line. Pigs and slugs are followed in a Lagrangian way over the mesh.
"""
