"""What a plan and all its items share: they are immutable, and raise InputError on bad input."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from raytrace.plan.messages import explain, shown


class Record(BaseModel):
    """An immutable value, checked as it is built."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    def __init__(self, /, **fields: Any) -> None:
        try:
            super().__init__(**fields)
        except ValidationError as error:
            raise explain(error, type(self), fields) from None

    # Stops pydantic from calling __init__ on nested items, whose faults the outermost item locates.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @classmethod
    def model_validate(cls, obj: Any, **options: Any) -> Self:
        """Build from nested dicts and lists, shaped like the file."""
        try:
            return super().model_validate(obj, **options)
        except ValidationError as error:
            raise explain(error, cls, obj) from None

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with some fields replaced, checked like a new one."""
        return self.model_validate({**dict(self), **(update or {})})

    if not TYPE_CHECKING:  # Type checkers would take it that any attribute can be set.

        def __setattr__(self, name: str, value: Any) -> None:
            raise AttributeError(
                f"{type(self).__name__} is immutable. Use model_copy(update={{{name!r}: ...}})."
            )

    def __repr__(self) -> str:
        fields = type(self).model_fields
        given = (f"{key}={_brief(key, value)}" for key, value in self if value != fields[key].default)
        return f"{type(self).__name__}({', '.join(given)})"

    def __str__(self) -> str:
        return repr(self)


def _brief(key: str, value: Any) -> str:
    if key in ("openings", "holes") or (isinstance(value, tuple) and len(value) > 4):
        return f"<{len(value)}>"
    return shown(value)
