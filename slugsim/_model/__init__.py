"""The line, its equipment and its schedule, as frozen data that both solvers read."""
