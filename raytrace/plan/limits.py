"""The format's version, and how large a plan may be. Lengths are metres."""

VERSION = 1

MAX_FILE_BYTES = 50_000_000
MAX_YAML_VALUES = 2_000_000
MAX_ITEMS = 50_000
MAX_WALL_SEGMENTS = 50_000
MAX_SURFACES = 300_000
MAX_SURFACE_CORNERS = 1_000_000
MAX_CORNERS = 200_000
MAX_LAYERS = 100
MAX_NAME_LENGTH = 500
MAX_EXTENT = 100e3
MAX_COORDINATE = 1e8
MAX_THICKNESS = 5.0
MIN_LENGTH = 1e-9

FLATNESS = 2e-3
"""How far a corner of a surface may lie off its plane, as figures rounded to millimetres make it do."""

DRAWING_TOLERANCE = 1e-3
"""How far an opening may overshoot its wall, as rounded figures make it do."""
