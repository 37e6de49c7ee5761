"""certinav beside other solvers on the same problems. Run `python3 -m bench` from the root."""
