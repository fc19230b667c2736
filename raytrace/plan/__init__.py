"""What a building is, and its file format."""

from raytrace.plan.files import load_plan
from raytrace.plan.model import Layer, Material, Object, Opening, Plan, Slab, Wall

__all__ = ["Layer", "Material", "Object", "Opening", "Plan", "Slab", "Wall", "load_plan"]
