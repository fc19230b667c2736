"""A plan as flat arrays of cells, faces and edges."""
