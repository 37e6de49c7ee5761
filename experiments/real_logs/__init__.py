"""Default runs on real and simulated logs: accuracy, honest sigmas and certificates."""
