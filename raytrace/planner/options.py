"""What the page may ask of a study. Nothing here can name a file or a host."""

from typing import Any, Literal

from pydantic import BaseModel

from raytrace.studies.positioning.system import System

_OF_RADIO = "radio", "channel", "band", "data_rate", "sensitivity_dbm"
_OF_FIXES = "method", "within", "dimensions", "tag"
_OF_ANY_SYSTEM = "room_share", "margin_db", "redundant", "mask", "rx_height"


class Options(BaseModel):
    """The keywords of the studies. Those that are None keep their defaults."""

    radio: Literal["dw3000", "dw1000", "any"] = "dw3000"
    channel: int = 5
    band: str = "3.1-10.6GHz"
    """In place of the channel, for a radio that is no chip."""
    data_rate: Literal["110k", "850k"] | None = None
    sensitivity_dbm: float | None = None
    rx_height: float | None = None
    margin_db: float | None = None
    method: Literal["twr", "tdoa"] | None = None
    sync: Literal["wireless", "wired"] | None = None
    within: float | None = None
    room_share: float | None = None
    dimensions: int | None = None
    tag: str | None = None
    mask: str | None = None
    redundant: bool | None = None
    refines: bool = True

    def of_radio(self) -> dict[str, Any]:
        idle = ("radio", "channel", "data_rate") if self.radio == "any" else ("band",)
        return self._given(*(each for each in _OF_RADIO if each not in idle))

    def of_positioning(self) -> dict[str, Any]:
        of_clocks = ["sync"] if self.method == "tdoa" else []
        return self.of_radio() | self._given(*_OF_FIXES, *_OF_ANY_SYSTEM, *of_clocks)

    def of_plain_coverage(self) -> dict[str, Any]:
        """For `place`."""
        return self.of_radio() | self._given(*_OF_ANY_SYSTEM) | {"method": "coverage"}

    def of_report(self, anchors: int) -> dict[str, Any]:
        of_fixes = ["within"] if anchors >= System().least_anchors else []
        return self.of_radio() | self._given("rx_height", "margin_db", *of_fixes)

    def _given(self, *names: str) -> dict[str, Any]:
        return {
            name: value
            for name in names
            if (value := getattr(self, name)) not in (None, "") and value is not False
        }
