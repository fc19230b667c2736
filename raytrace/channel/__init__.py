"""Rays, and their sums with antennas."""
