"""Cuts nodes into chunks and runs them, on threads or on Dask."""
