"""Read and change single records of a layout in its own tables. `marcamc.Catalogue` is built on it."""
