"""Naming what a map holds that could change a prediction, and that is not read."""

from raytrace.importers.maps.features import HEIGHTS, LEVELS, Feature
from raytrace.importers.maps.heights import BOTTOMS, LOWEST_LEVELS, STOREY_COUNTS
from raytrace.importers.maps.outdoors import MATERIALS
from raytrace.importers.repairs import Repairs, listed
from raytrace.importers.words import folded, pattern_of

_IS_PHYSICAL = pattern_of(
    "*height* hgt *hohe *hoehe hauteur altura ele elev elevation altitude z zmin zmax top bottom base depth"
    " thick* width level levels lvl floor floors storey* stories etage* material* roof_shape incline"
)
_IS_NOTE = pattern_of("addr source note name ref fixme check colour color stroke max* wheelchair")
_OUTDOORS = (*HEIGHTS, *BOTTOMS, *LOWEST_LEVELS, *STOREY_COUNTS, *MATERIALS, "max_level")
_READ = {
    "building": _OUTDOORS,
    "part": _OUTDOORS,
    "roof": (*_OUTDOORS, "roof:material"),
    "barrier": (*_OUTDOORS, "width", "thickness"),
    "wall": (*HEIGHTS, *MATERIALS, "width", "thickness"),
    "outline": MATERIALS,
    "room": MATERIALS,
    "column": ("material",),
    "door": ("width", "door:width", "material", "door:material"),
    "window": ("width",),
}
_LENGTHS = (*BOTTOMS, *LOWEST_LEVELS, *STOREY_COUNTS, "width", "thickness")


def note_unread(by_kind: dict[str, list[Feature]], repairs: Repairs) -> None:
    keys, values = set[str](), set[str]()
    for kind, features in by_kind.items():
        read = {*_READ.get(kind, ()), *LEVELS, "level_id"}
        for feature in features if kind != "underground" else ():
            keys |= {key for key in feature.tags.keys() - read if _is_physical(key)}
            values |= {
                f"{key}={feature.text(key)}"
                for key in feature.tags.keys() & read
                if (key in _LENGTHS and feature.metres(key) is None)
                or (key in HEIGHTS and kind in ("wall", "barrier") and not feature.height)
                or (key in LEVELS and not feature.levels)
            }
    if keys:
        repairs.say("skipped", f"The properties {listed(sorted(keys), 20)}.")
    if values:
        repairs.say("skipped", f"Values that could not be read: {listed(sorted(values), 20)}.")


def _is_physical(key: str) -> bool:
    return bool(_IS_PHYSICAL.search(folded(key))) and not _IS_NOTE.search(folded(key))
