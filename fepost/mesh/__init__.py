"""Meshes and their geometry: shape functions, point location, free surface and cuts."""
