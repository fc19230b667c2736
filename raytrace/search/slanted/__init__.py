"""Rays that turn on a facet or its rim, which plan view cannot find: the image method in space."""
