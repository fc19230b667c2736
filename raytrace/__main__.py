"""`python -m raytrace` is the `raytrace` command."""

import sys

from raytrace.cli import main

if __name__ == "__main__":
    sys.exit(main())
