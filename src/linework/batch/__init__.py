"""Many models in many views, on local processes or on a Dask cluster."""
