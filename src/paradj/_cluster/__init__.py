"""The Dask graph behind `paradj.distributed`, and its tasks."""
