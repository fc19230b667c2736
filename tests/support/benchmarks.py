"""The scripts in benchmarks/, so that tests and published figures come from the same scoring."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))

import accuracy
import drawings
import full_wave
import measured
import positioning
import ranging
import round_trip

__all__ = ["accuracy", "drawings", "full_wave", "measured", "positioning", "ranging", "round_trip"]
