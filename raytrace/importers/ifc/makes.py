"""What an IFC file says that an element is made of, in any of the ways that it has of saying so."""

from typing import Any, NamedTuple

from ifcopenshell.util.element import get_type

from raytrace.importers.draft import Draft
from raytrace.importers.ifc.model import Model

_THINNEST = 1e-4  # metres; membranes are given no thickness
_MEMBERS = ("MaterialLayers", "MaterialConstituents", "MaterialProfiles", "Materials")
_AXES = {"AXIS1": 0, "AXIS2": 1, "AXIS3": 2}


class Make(NamedTuple):
    """Materials in the file's order, by the file's names."""

    names: tuple[str, ...] = ()
    depths: tuple[float, ...] = ()
    """In metres, if each has one."""
    shares: tuple[float | None, ...] = ()
    """The fractions of constituents, if any has one."""
    roles: tuple[str, ...] = ()
    """What the file calls each constituent, such as "Lining"."""
    title: str = ""
    owner: Any = None
    """The element in whose axes the layers lie."""
    axis: int | None = None
    """That which the layers follow one another along, if the file says."""
    sense: int = 1


class Makes:
    def __init__(self, model: Model, draft: Draft) -> None:
        self._model, self._draft = model, draft

    def of(self, element: Any) -> Make:
        """Its own outranks its type's, unless it only lists the materials that the type's layers have."""
        own, typical = (self._fullest(each, element) for each in (element, get_type(element)))
        if not own.names or (len(own.names) > 1 and not own.depths and len(typical.depths) > 1):
            return typical
        if len(own.names) == 1 and len(typical.depths) > 1:
            self._draft.repairs.say(
                "skipped", f"The layers of the type {typical.title!r:.60}, where an element has one material."
            )
        return own

    def names_of_items(self, element: Any, make: Make, items: list[int]) -> list[str] | None:
        """The material of each solid of a body, by its shape aspect or its style, if all have one."""
        known = dict(zip(make.names, make.names, strict=True)) | dict(
            zip(make.roles, make.names, strict=False)
        )
        labels: dict[int, list[str]] = {item: [] for item in items}
        shapes = [element.Representation]
        shapes += [
            item.MappingSource
            for each in element.Representation.Representations
            for item in each.Items
            if item.is_a("IfcMappedItem")
        ]
        for aspect in (each for shape in shapes for each in getattr(shape, "HasShapeAspects", None) or ()):
            for item in (item for each in aspect.ShapeRepresentations for item in each.Items):
                labels.get(item.id(), []).append(aspect.Name)
        for item in filter(None, items):
            for styled in getattr(self._model.file.by_id(item), "StyledByItem", None) or ():
                # IFC2X3 puts an assignment between the item and its styles.
                styles = [each for style in styled.Styles for each in (style, *getattr(style, "Styles", ()))]
                labels[item] += [getattr(each, "Name", "") for each in styles]
        names = [
            next((known[label] for label in labels[item] if label and label in known), "") for item in items
        ]
        return names if all(names) else None

    def _fullest(self, holder: Any, element: Any) -> Make:
        relations = getattr(holder, "HasAssociations", None) or ()
        makes = [
            self._read(each.RelatingMaterial, element)
            for each in relations
            if each.is_a("IfcRelAssociatesMaterial") and each.RelatingMaterial
        ]
        return max(
            makes, key=lambda make: (len(make.depths), make.axis is not None, len(make.names)), default=Make()
        )

    def _read(self, given: Any, element: Any) -> Make:
        whole = getattr(given, "ForLayerSet", None) or getattr(given, "ForProfileSet", None) or given
        members = next((getattr(whole, key) or () for key in _MEMBERS if hasattr(whole, key)), [whole])
        title = getattr(whole, "LayerSetName", None) or getattr(whole, "Name", None) or ""
        make = Make(title=title, owner=element)
        if given.is_a("IfcMaterialLayerSetUsage"):
            sense = -1 if given.DirectionSense == "NEGATIVE" else 1
            make = make._replace(axis=_AXES.get(given.LayerSetDirection), sense=sense)
        if any(each.is_a("IfcMaterialLayerWithOffsets") and any(each.OffsetValues) for each in members):
            self._draft.repairs.say("skipped", f"The offsets of the layers of {title!r:.60}.")
        depths = [(getattr(each, "LayerThickness", None) or 0.0) * self._model.scale for each in members]
        if layers := [
            (each, depth) for each, depth in zip(members, depths, strict=True) if depth > _THINNEST
        ]:
            return make._replace(
                names=tuple(self._name(each) for each, _ in layers),
                depths=tuple(depth for _, depth in layers),
            )
        members = [each for each in members if self._name(each)]
        shares = tuple(getattr(each, "Fraction", None) for each in members)
        make = make._replace(
            names=tuple(map(self._name, members)),
            roles=tuple(getattr(each, "Name", None) or "" for each in members),
            shares=shares if any(shares) else (),
        )
        return self._with_widths(make, element) if len(members) > 1 else make

    def _name(self, member: Any) -> str:
        """A grade such as "C30/37" says nothing, where the material's category or the layer's name may."""
        material = member if member.is_a("IfcMaterial") else member.Material
        if getattr(member, "IsVentilated", None) is True:
            return "air"
        labels = (getattr(each, key, None) for each in (material, member) for key in ("Name", "Category"))
        known = next((label for label in labels if label and self._draft.material_for(label)), None)
        return known or (material.Name or "" if material else "air")

    def _with_widths(self, make: Make, element: Any) -> Make:
        """IFC4's reference view has no layer sets, and gives each constituent's width as a quantity."""
        definitions = (getattr(each, "RelatingPropertyDefinition", None) for each in element.IsDefinedBy)
        widths = [
            (group.Name, quantity.LengthValue * self._model.scale)
            for definition in definitions
            for group in getattr(definition, "Quantities", ())
            for quantity in getattr(group, "HasQuantities", ())
            if quantity.is_a("IfcQuantityLength") and quantity.Name.lower() in ("width", "thickness", "depth")
        ]
        layers, left = [], list(widths)
        for name, role in zip(make.names, make.roles, strict=True):
            matches = [each for label in (role, name) for each in left if each[0] == label]
            if not matches:
                return make
            left.remove(matches[0])
            layers.append((name, role, matches[0][1]))
        names = dict(zip(make.roles, make.names, strict=True))
        if left and all(label in names for label, _ in widths):  # A material that comes twice is listed once.
            layers = [(names[label], label, width) for label, width in widths]
        if not (layers := [layer for layer in layers if layer[2] > _THINNEST]):
            return make
        kept, roles, depths = zip(*layers, strict=True)
        return make._replace(names=kept, roles=roles, depths=depths, shares=())


def labels_of(element: Any) -> list[str]:
    kind = get_type(element)
    return [name for name in (kind.Name if kind else None, element.ObjectType, element.Name) if name]
