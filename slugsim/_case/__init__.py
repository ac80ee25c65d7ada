"""The case file: its model, its checks, and the line it describes."""
