"""Running many jobs, on this machine or on a Dask cluster. It knows nothing of what they do."""
