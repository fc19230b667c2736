"""The library's messages, with the page's own controls in place of keywords."""

from raytrace.errors import message_of, spelled
from raytrace.studies.outputs.origin import Spelling

_CONTROLS = {
    "anchor_height": "Height",
    "anchors": "Anchors in all",
    "band": "Band",
    "channel": "Channel",
    "clutter": "Clutter",
    "crop": "Crop",
    "data_rate": "Data rate",
    "distance": "Two points",
    "height": "Wall height",
    "keep_out": "No anchors",
    "layers": "Layers",
    "margin_db": "Margin",
    "material": "Wall material",
    "method": "Method",
    "mounting": "Mount on",
    "offset_by": "Offset by",
    "page": "Page",
    "radio": "Chip",
    "regions": "Regions",
    "replace": "Keep the anchors that are there",
    "room_share": "Room passes at",
    "rx_height": "Tag height",
    "scale": "Scale",
    "sensitivity_dbm": "Sensitivity",
    "share": "Share of the floor",
    "slabs": "Floors and ceilings",
    "storey": "Storey",
    "thickness": "Wall thickness",
    "units": "Units",
    "up": "Up",
    "weight": "Rooms that matter",
    "within": "Target",
}
_OTHERS = {"rules": "the editor", "materials": "the editor", "rx": "the probe", "tx": "the anchor"}


def _name(keyword: str) -> str:
    if keyword.startswith("["):  # The index of rx[3].
        return ""
    return (
        f"“{_CONTROLS[keyword]}”" if keyword in _CONTROLS else _OTHERS.get(keyword, keyword.replace("_", " "))
    )


WORDS = Spelling(_name)


def sentence_of(problem: BaseException | str, *left_out: str) -> str:
    """With a capital, unless it starts with a file's name. `left_out` are private paths."""
    text = spelled(message_of(problem) if isinstance(problem, BaseException) else problem, _name)
    for each in left_out:
        text = text.replace(each, "")
    return text[0].upper() + text[1:] if text.partition(" ")[0].replace("'", "").isalpha() else text
