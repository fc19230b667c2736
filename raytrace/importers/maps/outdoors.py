"""Buildings seen from outside, as solid blocks, with canopies and free-standing walls."""

import shapely

from raytrace.importers.draft import SLAB_THICKNESS, Block, Draft
from raytrace.importers.maps.features import Feature
from raytrace.importers.maps.heights import heights_of, is_on_roof, stated_bottom, storeys_of
from raytrace.importers.maps.roofs import add_roof
from raytrace.importers.recovery.runs import Run
from raytrace.importers.recovery.shapes import area_of, lines_in, without_slivers

MATERIALS = ("building:material", "building:facade:material", "facade_material", "material", "wall_material")

_BARRIER_HEIGHT, _BARRIER_THICKNESS = 2.0, 0.25


def material_of(feature: Feature, draft: Draft) -> str:
    if draft.chosen(feature.name) not in (None, "wall"):
        return draft.wall_material(feature.name)
    name = feature.text(*MATERIALS)
    material = draft.wall_material(name)
    if name:
        draft.layers[name, material] += 1
    return material


def add_buildings(
    buildings: list[Feature], parts: list[Feature], entered: shapely.Geometry, draft: Draft
) -> None:
    """Parts take the place of the building that they lie in. `entered` is where there are rooms instead."""
    tree, owners = shapely.STRtree([each.shape for each in parts]), dict[int, Feature]()
    pieces = []
    for building in buildings:
        own = [
            i
            for i in tree.query(building.shape)
            if parts[i].shape.intersection(building.shape).area > 0.5 * parts[i].shape.area
        ]
        owners |= dict.fromkeys(own, building)
        rest = (
            building.shape.difference(area_of(parts[index].shape for index in own)) if own else building.shape
        )
        pieces.append(building._replace(shape=without_slivers(rest, 0.3) if own else rest))
    for index, part in enumerate(parts):
        is_measured = part.height or storeys_of(part) or index not in owners
        pieces.append(part if is_measured else part._replace(tags=owners[index].tags | part.tags))
    for piece in sorted(pieces, key=is_on_roof):
        area = piece.shape
        if entered.intersects(area) and not is_on_roof(piece):
            area = without_slivers(area.difference(entered), 0.5)
        if area.area > 0 and (material := material_of(piece, draft)) != "skip":
            z = heights_of(piece, draft, _roof_below(piece, draft))
            z = add_roof(piece, area, z, material, draft)
            draft.objects.append(Block(area, z, material, piece.text("name") or piece.label))


def _roof_below(feature: Feature, draft: Draft) -> float:
    if not is_on_roof(feature):
        return 0.0
    point = feature.shape.representative_point()
    return max(
        (each.z[1] for each in (*draft.objects, *draft.slabs) if each.area.intersects(point)), default=0.0
    )


def add_roofs(roofs: list[Feature], draft: Draft) -> None:
    for roof in roofs:
        name = roof.name if draft.chosen(roof.name) else roof.text("roof:material", *MATERIALS)
        if (material := draft.material_for(name) or "concrete") == "skip":
            continue
        top = heights_of(roof, draft, _roof_below(roof, draft))[1]
        thickness = {"glass": 0.01, "metal": 0.002}.get(material, SLAB_THICKNESS)
        draft.slabs.append(
            Block(roof.shape, (top - thickness, top), material, roof.text("name") or roof.label)
        )
        draft.repairs.count("guessed", "roof", "with no walls taken as a level slab.")


def add_barriers(barriers: list[Feature], draft: Draft) -> None:
    for barrier in barriers:
        if (material := material_of(barrier, draft)) == "skip":
            continue
        if "building" in barrier.tags:
            z = heights_of(barrier, draft)
        else:
            # A wall's height is from the ground if it has a min_height, and otherwise from what it stands on.
            floor = _roof_below(barrier, draft) or max(min(barrier.levels, default=0), 0) * draft.height
            bottom, height = stated_bottom(barrier, draft), barrier.height or _BARRIER_HEIGHT
            z = (floor, floor + height)
            if bottom is not None:
                z = (bottom, height if barrier.height and height > bottom else bottom + height)
        thickness = barrier.metres("width", "thickness") or draft.options.thickness or _BARRIER_THICKNESS
        draft.runs += [
            Run(start, end, min(abs(thickness), 5.0), z, material, barrier.label)
            for start, end in lines_in(barrier.shape)
        ]
        draft.repairs.count(
            "guessed",
            "outdoor wall",
            f"{_BARRIER_THICKNESS:g} m thick and {_BARRIER_HEIGHT:g} m high, unless tagged.",
        )
