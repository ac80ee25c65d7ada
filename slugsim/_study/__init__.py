"""Many runs of one case: sweeps, data sets, and the runner that both use."""
