"""`viewpipe batch`: many files to many pictures, on this machine's cores or on a Dask cluster."""
