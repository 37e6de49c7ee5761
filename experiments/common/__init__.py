"""What the experiments and the benchmark share: problems, programs, records and tables."""
