"""The page of `raytrace report`. Python computes what it shows, and the scripts in `assets` draw it."""
