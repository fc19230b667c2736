"""Antennas: what each end sends and takes in every direction."""
