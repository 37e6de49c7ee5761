"""`certinav batch`: many logs on a Dask cluster, with one table of results."""
