"""Whole jobs: links and maps."""
