"""The `raytrace` command.

Modules here import numpy and the tracer only inside the functions that need them, so help comes at once.
"""

from raytrace.cli.program import main

__all__ = ["main"]
