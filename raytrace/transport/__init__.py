"""Launched rays, which carry the mean power of every path that the exact search leaves out."""
