"""Evidence that slugsim is right. Run `python -m validation` from the top of the checkout."""
