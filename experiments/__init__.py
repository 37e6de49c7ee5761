"""One module an experiment. Run them from the repository's root: `python3 -m experiments.NAME`."""
