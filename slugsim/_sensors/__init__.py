"""True holdup in, instrument signal out."""
