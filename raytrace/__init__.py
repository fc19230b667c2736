"""Site-specific ray tracing and UTD for ultra-wideband radio.

Names load when they are first used, so that importing the package costs nothing.
"""

import importlib
import sys
import types
from typing import TYPE_CHECKING, Any

from raytrace._version import __version__

if TYPE_CHECKING:
    from raytrace import models
    from raytrace.antennas.arrays import Array
    from raytrace.antennas.base import Antenna
    from raytrace.antennas.directive import Aperture, Horn
    from raytrace.antennas.files import load_antenna
    from raytrace.antennas.monopole import Monopole
    from raytrace.antennas.simple import Biconical, Dipole, Isotropic
    from raytrace.channel.channel import Channel
    from raytrace.channel.rays import Rays
    from raytrace.errors import InputError
    from raytrace.exporters.formats import export_plan
    from raytrace.importers.formats import import_plan
    from raytrace.importers.loading import load_plan
    from raytrace.importers.meshes.placing import with_mesh
    from raytrace.plan import (
        Layer,
        Material,
        Object,
        Opening,
        Person,
        Plan,
        Room,
        Slab,
        Surface,
        Transmitter,
        Vegetation,
        Wall,
    )
    from raytrace.search.settings import Settings
    from raytrace.signals.pulse_files import load_pulse
    from raytrace.signals.pulses import Pulse
    from raytrace.signals.radio import Radio
    from raytrace.studies.building.study import report
    from raytrace.studies.calibration.study import calibrate
    from raytrace.studies.coverage.maps import coverage
    from raytrace.studies.datasets.study import dataset
    from raytrace.studies.interference.study import interference
    from raytrace.studies.link.trace import trace
    from raytrace.studies.materials.listing import materials
    from raytrace.studies.materials.wall_loss import wall_loss
    from raytrace.studies.placement.study import place
    from raytrace.studies.positioning.study import positioning
    from raytrace.studies.route.trace import trace_route
    from raytrace.studies.validation.study import validate

_HOMES = {
    "antennas.arrays": ("Array",),
    "antennas.base": ("Antenna",),
    "antennas.directive": ("Aperture", "Horn"),
    "antennas.files": ("load_antenna",),
    "antennas.monopole": ("Monopole",),
    "antennas.simple": ("Biconical", "Dipole", "Isotropic"),
    "channel.channel": ("Channel",),
    "channel.rays": ("Rays",),
    "errors": ("InputError",),
    "exporters.formats": ("export_plan",),
    "importers.formats": ("import_plan",),
    "importers.loading": ("load_plan",),
    "importers.meshes.placing": ("with_mesh",),
    "plan": (
        "Layer",
        "Material",
        "Object",
        "Opening",
        "Person",
        "Plan",
        "Room",
        "Slab",
        "Surface",
        "Transmitter",
        "Vegetation",
        "Wall",
    ),
    "search.settings": ("Settings",),
    "signals.pulse_files": ("load_pulse",),
    "signals.pulses": ("Pulse",),
    "signals.radio": ("Radio",),
    "studies.link.trace": ("trace",),
    "studies.coverage.maps": ("coverage",),
    "studies.materials.listing": ("materials",),
    "studies.materials.wall_loss": ("wall_loss",),
    "studies.route.trace": ("trace_route",),
    "studies.validation.study": ("validate",),
    "studies.calibration.study": ("calibrate",),
    "studies.interference.study": ("interference",),
    "studies.datasets.study": ("dataset",),
    "studies.building.study": ("report",),
    "studies.positioning.study": ("positioning",),
    "studies.placement.study": ("place",),
}

__all__ = [
    "Antenna",
    "Aperture",
    "Array",
    "Biconical",
    "Channel",
    "Dipole",
    "Horn",
    "InputError",
    "Isotropic",
    "Layer",
    "Material",
    "Monopole",
    "Object",
    "Opening",
    "Person",
    "Plan",
    "Pulse",
    "Radio",
    "Rays",
    "Room",
    "Settings",
    "Slab",
    "Surface",
    "Transmitter",
    "Vegetation",
    "Wall",
    "__version__",
    "calibrate",
    "coverage",
    "dataset",
    "export_plan",
    "import_plan",
    "interference",
    "load_antenna",
    "load_plan",
    "load_pulse",
    "materials",
    "models",
    "place",
    "positioning",
    "report",
    "trace",
    "trace_route",
    "validate",
    "wall_loss",
    "with_mesh",
]


class _Package(types.ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        """`report` stays the function, though Python binds the folder of that name here on importing it."""
        if name != "report" or not isinstance(value, types.ModuleType):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package


def __getattr__(name: str) -> Any:
    if name == "models":
        return importlib.import_module("raytrace.models")
    for module, names in _HOMES.items():
        if name in names:
            return globals().setdefault(name, getattr(importlib.import_module(f"raytrace.{module}"), name))
    raise AttributeError(f"module 'raytrace' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
