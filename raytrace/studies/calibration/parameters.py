"""What is fitted, how far it is expected to be off, and the plan and the scene that values give.

Each has a *coordinate* in which its prior is symmetrical: the logarithm of a material's constant, the logit
of the clutter's share, or the double logarithm of its albedo. One factor multiplies the extinction of all the
clutter, and one power raises its albedo, so a room that is drawn more cluttered than another stays so.
"""

import copy
import math
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit

from raytrace.errors import Argument, InputError
from raytrace.geometry.scene import Scene
from raytrace.plan.areas import Room
from raytrace.plan.clutter import MOST_CAUGHT, SPAN, ClutterLayer, extinction_of
from raytrace.plan.layers import has_layers, medium_of
from raytrace.plan.materials import AIR, PRESETS, Medium
from raytrace.plan.messages import suggestion
from raytrace.plan.model import Plan, clutter_of, materials_named
from raytrace.studies.calibration.materials import is_metal, is_of_one_wall, with_media

CLUTTER, ALBEDO, PERMITTIVITY, CONDUCTIVITY = "clutter", "clutter_albedo", "permittivity", "conductivity"
WALLS = "walls"
"""To hold, beside the materials and the clutter."""

_LEAST_CONDUCTIVITY = 2e-3
_LEAST_CLUTTER, _USUAL_CLUTTER = 0.005, 0.3
_ALBEDOS = 0.05, 0.95


class Parameter(NamedTuple):
    """All but the names are in its coordinate."""

    material: str
    quantity: str
    start: float
    spread: float
    low: float
    high: float
    step: float
    """Over which its slope is measured."""

    def value(self, coordinate: float) -> float:
        if self.quantity == ALBEDO:
            return math.exp(-math.exp(-coordinate))
        return float(expit(coordinate)) if self.quantity == CLUTTER else math.exp(coordinate)


class Parameters:
    def __init__(self, plan: Plan, held: Collection[str] = ()) -> None:
        names = list(dict.fromkeys(_media_in(plan)))
        for name in held:
            if name not in (known := [CLUTTER, ALBEDO, WALLS, *names]):
                raise InputError(
                    Argument("hold") + f" {name}: the plan has no such material. {suggestion(name, known)}"
                )
        self._held, self._media = held, {name: medium_of(plan.materials, name) for name in names}
        names = [
            name
            for name, each in self._media.items()
            if not (name in held or each == AIR or is_metal(each) or is_of_one_wall(name))
        ]
        twins: dict[str, Medium] = {}
        for name in names:
            # Scenes know a medium by its constants alone.
            while sum(each == self._media[name] for each in self._media.values()) > 1:
                self._media[name] = twins[name] = self._media[name]._replace(
                    a=self._media[name].a * (1 + 1e-9)
                )
        self.plan = with_media(plan, twins)
        """The one to trace."""
        self.each = [each for name in names for each in _of_medium(name, self._media[name])]
        shares = [clutter_of(plan, room).share for room in (None, *plan.rooms)]
        self._drawn = self._traced = shares[0] or max(shares)
        """The share that the others keep in step with, in the plan as given and in the one to trace."""
        self._albedo = next(
            (each.albedo for room in (None, *plan.rooms) if (each := clutter_of(plan, room)).share),
            clutter_of(plan, None).albedo,
        )
        if CLUTTER not in held:
            is_given = plan.clutter is not None or any(each.clutter is not None for each in plan.rooms)
            start, spread = (max(self._drawn, 0.02), 1.0) if is_given else (_USUAL_CLUTTER, 1.5)
            low, high = logit([_LEAST_CLUTTER, MOST_CAUGHT])
            self.each.append(Parameter("", CLUTTER, logit(start), spread, low, high, 0.8))
            if ALBEDO not in held and _ALBEDOS[0] <= round(self._albedo, 3) <= _ALBEDOS[1]:
                middle, low, high = -np.log(-np.log([self._albedo, *_ALBEDOS]))
                self.each.append(Parameter("", ALBEDO, middle, 0.7, low, high, 0.5))
            if not self._drawn:
                self.plan, self._traced = self.plan.model_copy(update={"clutter": start}), start
        self.start, self.spread, self.low, self.high, self.step = (
            np.array([each[2:] for each in self.each]).reshape(-1, 5).T
        )

    def about(self, coordinates: np.ndarray) -> "Parameters":
        """The same, with the plan that these give as the one to trace."""
        moved = Parameters(self.plan_at(coordinates), self._held)
        moved.each, moved.start, moved.spread, moved.step = self.each, self.start, self.spread, self.step
        return moved

    def as_drawn(self, parameter: Parameter) -> float:
        if not parameter.material:
            return self._drawn if parameter.quantity == CLUTTER else self._albedo
        return self._media[parameter.material][0 if parameter.quantity == PERMITTIVITY else 2]

    def plan_at(self, coordinates: np.ndarray) -> Plan:
        plan = with_media(self.plan, self._media_at(coordinates), figures=4)
        if self._value(CLUTTER, coordinates) is None:
            return plan
        factor, power = self.thickening(coordinates), self.darkening(coordinates)

        def keys_of(room: Room | None, within: Plan) -> dict[str, Any]:
            """Those that differ from what it has `within` a plan, once it has its share."""
            drawn, keys = clutter_of(self.plan, room), dict[str, Any]()
            share = min(-math.expm1(-SPAN * factor * drawn.extinction), MOST_CAUGHT)
            wanted = ClutterLayer(round(share, 3), drawn.height, round(drawn.albedo**power, 3))
            if room is None:
                had = clutter_of(within.model_copy(update=(keys := {"clutter": wanted.share})), None)
            else:
                keys = {} if room.clutter is None else {"clutter": wanted.share}
                had = clutter_of(within, room.model_copy(update=keys))
            pairs = zip(("clutter_height", "clutter_albedo"), wanted[1:], had[1:], strict=True)
            return keys | {key: value for key, value, other in pairs if value != other}

        plan = plan.model_copy(update=keys_of(None, plan))
        return plan.model_copy(
            update={"rooms": [each.model_copy(update=keys_of(each, plan)) for each in plan.rooms]}
        )

    def scene_at(self, scene: Scene, coordinates: np.ndarray | None) -> Scene:
        """The same faces as a scene of `plan`, with other constants and other clutter; or as it was given."""
        varied = copy.copy(scene)
        varied.zones = scene.zones.thickened(self.thickening(coordinates))
        if coordinates is not None:
            varied.zones.clutter["albedo"] **= self.darkening(coordinates)
            media = {self._media[name]: each for name, each in self._media_at(coordinates).items()}
            varied.surfaces = [
                each._replace(stack=tuple((media.get(medium, medium), depth) for medium, depth in each.stack))
                for each in scene.surfaces
            ]
        return varied

    def thickening(self, coordinates: np.ndarray | None) -> float:
        """The factor on the extinction of the clutter in `plan`."""
        share = self._drawn if coordinates is None else self._value(CLUTTER, coordinates)
        return (
            1.0 if share is None or not self._traced else extinction_of(share) / extinction_of(self._traced)
        )

    def darkening(self, coordinates: np.ndarray) -> float:
        """The power to which its albedo is raised."""
        albedo = self._value(ALBEDO, coordinates)
        return 1.0 if albedo is None else math.log(albedo) / math.log(self._albedo)

    def _value(self, quantity: str, coordinates: np.ndarray) -> float | None:
        pairs = zip(self.each, coordinates.tolist(), strict=True)
        return next((each.value(coordinate) for each, coordinate in pairs if each.quantity == quantity), None)

    def _media_at(self, coordinates: np.ndarray) -> dict[str, Medium]:
        media: dict[str, Medium] = {}
        for each, coordinate in zip(self.each, coordinates.tolist(), strict=True):
            if each.material:
                medium, value = media.get(each.material, self._media[each.material]), each.value(coordinate)
                is_real = each.quantity == PERMITTIVITY
                media[each.material] = (
                    medium._replace(a=max(value, 1.0)) if is_real else medium._replace(c=value)
                )
        return media


def _of_medium(name: str, medium: Medium) -> Iterator[Parameter]:
    """Published walls of one kind differ by a quarter in permittivity, and by 2.5 times in conductivity."""
    real, lossy = math.log(medium.a), math.log(medium.c or _LEAST_CONDUCTIVITY)
    yield Parameter(name, PERMITTIVITY, real, 0.25, max(real - 2, 0.0), min(real + 2, math.log(1e6)), 0.2)
    yield Parameter(name, CONDUCTIVITY, lossy, math.log(2.5), lossy - 5, lossy + 5, 0.55)


def _media_in(plan: Plan) -> Iterator[str]:
    """The homogeneous materials that the plan's items are made of."""
    waiting = materials_named(plan)
    for name in waiting:
        if not has_layers(plan.materials, name):
            yield name
        elif name in plan.materials and (layers := plan.materials[name].layers):
            waiting += [each.material for each in layers if each.material not in waiting]
        else:
            yield from (each for each, _ in PRESETS[name] if not has_layers(plan.materials, each))
