"""Named tuples that kernels pass to one another as one pointer.

numba spreads a tuple of ten arrays over seventy arguments at every call. That costs more than most of the
functions that are called, both to run and to compile.
"""

from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

Class = TypeVar("Class", bound=type)


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        self.instance_class = target.instance_class
        super().__init__(f"{target.instance_class.__name__}_reference")

    @property
    def key(self) -> Any:
        return self.target


def by_reference(named_tuple: Class) -> Class:
    """A class decorator. Kernels can read the fields of such a tuple, but cannot make or return one."""

    @typeof_impl.register(named_tuple)
    def typeof(value: Any, context: Any) -> Reference:
        return Reference(
            types.BaseTuple.from_types([typeof_impl(each, context) for each in value], named_tuple)
        )

    return named_tuple


@register_model(Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@unbox(Reference)
def _unbox(kind: Reference, value: Any, context: Any) -> NativeValue:
    native = context.unbox(kind.target, value)
    return NativeValue(
        cgutils.alloca_once_value(context.builder, native.value), native.is_error, native.cleanup
    )


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.target[kind.target.fields.index(name)] if name in kind.target.fields else None


@lower_getattr_generic(Reference)
def _field(context: Any, builder: Any, kind: Reference, value: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, value, 0, kind.target.fields.index(name)))
