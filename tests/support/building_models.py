"""IFC models, written through IfcOpenShell's authoring interface. Arguments are in metres."""

import numpy as np
import pytest

ifcopenshell = pytest.importorskip("ifcopenshell")
api = pytest.importorskip("ifcopenshell.api")


class Model:
    def __init__(self, schema="IFC4", unit="m"):
        self.file = ifcopenshell.file(schema=schema)
        self.scale = {"m": 1.0, "mm": 1e-3, "ft": 0.3048}[unit]
        if schema == "IFC2X3":
            person, firm = self.run("owner.add_person"), self.run("owner.add_organisation")
            self.run("owner.add_person_and_organisation", person=person, organisation=firm)
            self.run("owner.add_application")
        self.new("IfcProject")
        if unit == "ft":
            length = self.run("unit.add_conversion_based_unit", name="foot")
        else:
            length = self.run("unit.add_si_unit", prefix="MILLI" if unit == "mm" else None)
        self.run("unit.assign_unit", units=[length])
        self.context = self.run(
            "context.add_context",
            context_type="Model",
            context_identifier="Body",
            target_view="MODEL_VIEW",
            parent=self.run("context.add_context", context_type="Model"),
        )

    def run(self, action, **arguments):
        return api.run(action, self.file, **arguments)

    def new(self, kind, name=None, place=None, along=(1, 0, 0), up=(0, 0, 1)):
        element = self.run("root.create_entity", ifc_class=kind, name=name)
        if place is not None:
            matrix = np.eye(4)
            matrix[:3] = np.column_stack([along, np.cross(up, along), up, place])
            self.run("geometry.edit_object_placement", product=element, matrix=matrix)
        return element

    def prism(self, kind, outline, height, place=(0, 0, 0), name=None, **axes):
        element, make = self.new(kind, name, place, **axes), self.file.create_entity
        points = [make("IfcCartesianPoint", (np.array(each) / self.scale).tolist()) for each in outline]
        solid = make(
            "IfcExtrudedAreaSolid",
            make("IfcArbitraryClosedProfileDef", "AREA", None, make("IfcPolyline", [*points, points[0]])),
            make("IfcAxis2Placement3D", make("IfcCartesianPoint", (0.0, 0.0, 0.0))),
            make("IfcDirection", (0.0, 0.0, 1.0)),
            height / self.scale,
        )
        shape = make("IfcShapeRepresentation", self.context, "Body", "SweptSolid", [solid])
        element.Representation = make("IfcProductDefinitionShape", None, None, [shape])
        return element

    def box(self, kind, x0, y0, z0, x1, y1, z1, name=None):
        return self.prism(kind, [(x0, y0), (x1, y0), (x1, y1), (x0, y1)], z1 - z0, (0, 0, z0), name)

    def wall(self, start, end, layers, z=(0, 2.7), sense="POSITIVE"):
        """Centred on its line. POSITIVE layers go from right to left."""
        step, half = np.subtract(end, start), sum(depth for _, depth in layers) / 2
        length = np.linalg.norm(step)
        outline = [(0, -half), (length, -half), (length, half), (0, half)]
        wall = self.prism("IfcWall", outline, z[1] - z[0], (*start, z[0]), along=(*step / length, 0))
        self.layer(wall, layers, "AXIS2", sense, -half if sense == "POSITIVE" else half)
        return wall

    def material(self, name):
        return self.file.create_entity("IfcMaterial", name)

    def associate(self, element, material):
        self.relate("IfcRelAssociatesMaterial", RelatedObjects=[element], RelatingMaterial=material)

    def layer_set(self, layers):
        make = self.file.create_entity
        stack = [make("IfcMaterialLayer", self.material(name), depth / self.scale) for name, depth in layers]
        return make("IfcMaterialLayerSet", stack, "make")

    def layer(self, element, layers, axis, sense="POSITIVE", offset=0.0):
        usage = self.layer_set(layers), axis, sense, offset / self.scale
        self.associate(element, self.file.create_entity("IfcMaterialLayerSetUsage", *usage))

    def constituents(self, element, names, fractions=None):
        make = self.file.create_entity
        members = [
            make(
                "IfcMaterialConstituent", f"Layer {n}", None, self.material(name), fractions and fractions[n]
            )
            for n, name in enumerate(names)
        ]
        self.associate(element, make("IfcMaterialConstituentSet", "make", None, members))

    def widths(self, element, depths):
        """Of its constituents, as Revit writes them."""
        make = self.file.create_entity
        lengths = [make("IfcQuantityLength", "Width", LengthValue=depth / self.scale) for depth in depths]
        groups = [
            make("IfcPhysicalComplexQuantity", f"Layer {n}", None, [length], "Layer")
            for n, length in enumerate(lengths)
        ]
        quantities = make("IfcElementQuantity", ifcopenshell.guid.new(), Quantities=groups)
        self.relate(
            "IfcRelDefinesByProperties", RelatedObjects=[element], RelatingPropertyDefinition=quantities
        )

    def type_of(self, element):
        kind = self.new(f"{element.is_a()}Type")
        self.relate("IfcRelDefinesByType", RelatedObjects=[element], RelatingType=kind)
        return kind

    def aggregate(self, whole, parts):
        self.relate("IfcRelAggregates", RelatingObject=whole, RelatedObjects=parts)
        return whole

    def whole(self, kind, parts):
        """With no body of its own."""
        return self.aggregate(self.new(kind, place=(0, 0, 0)), parts)

    def pierce(self, host, bounds, kind=None, name=None):
        void = self.box("IfcOpeningElement", *bounds)
        self.relate("IfcRelVoidsElement", RelatingBuildingElement=host, RelatedOpeningElement=void)
        if kind:
            leaf = self.box(kind, *bounds, name)
            self.relate("IfcRelFillsElement", RelatingOpeningElement=void, RelatedBuildingElement=leaf)

    def relate(self, kind, **ends):
        self.file.create_entity(kind, GlobalId=ifcopenshell.guid.new(), **ends)

    def storey(self, name, z, elevation=None):
        storey = self.new("IfcBuildingStorey", name, (0, 0, z))
        storey.Elevation = (z if elevation is None else elevation) / self.scale

    def flat(self, z=0.0, material="Brick"):
        """The walls of `drawings.FLAT`, butted at the corners: south, east, north, west and the partition."""
        ends = [(-0.1, 0, 8.1, 0), (8, 0.1, 8, 4.9), (8.1, 5, -0.1, 5), (0, 4.9, 0, 0.1), (4, 0.1, 4, 4.9)]
        return [
            self.wall(each[:2], each[2:], [(material, depth)], (z, z + 2.7))
            for each, depth in zip(ends, [0.2] * 4 + [0.1], strict=True)
        ]
