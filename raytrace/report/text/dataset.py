"""A data set in words, and as a record for JSON."""

import dataclasses
from typing import Any

from raytrace.channel.cut_off import NOTICED_DB
from raytrace.channel.wording import many
from raytrace.errors import Argument
from raytrace.report.text.power import power_text
from raytrace.signals.radio import radio_record
from raytrace.studies.datasets.chunks import UNTRACED
from raytrace.studies.datasets.job import LATE, Tally
from raytrace.studies.datasets.result import Made, Outlook
from raytrace.studies.inputs.antennas import antenna_text
from raytrace.studies.outputs.origin import worded


def as_record(outlook: Outlook, made: Made | None) -> dict[str, Any]:
    recipe = outlook.recipe
    record = {
        "links": recipe.links,
        "draws": outlook.draws,
        "samples": recipe.sampling.count,
        "band": list(recipe.band),
        "tx_antenna": antenna_text(recipe.tx_antenna),
        "rx_antenna": antenna_text(recipe.rx_antenna),
        "radio": radio_record(recipe.radio),
        "settings": [dataclasses.asdict(site.settings) for site in recipe.sites],
        "links_traced": outlook.links if made else 0,
        "estimated_bytes": outlook.size,
        "estimated_seconds": outlook.seconds,
    }
    if made is None:
        return record
    categories, notice = made.tally.categories, _notice(outlook, made.tally)
    return record | {"bytes": made.size, "seconds": made.seconds, "categories": categories, "notice": notice}


def as_text(outlook: Outlook, made: Made | None) -> str:
    if made is None:
        return outlook_text(outlook)
    lines = [
        f"{_contents(outlook)}: {_size(made.size)}",
        ", ".join(f"{count:,} {name}" for name, count in made.tally.categories.items()),
        f"Power {power_text([outlook.emission], outlook.recipe.band)}",
    ]
    return "\n\n".join(filter(None, ["\n".join(lines), _notice(outlook, made.tally)]))


def outlook_text(outlook: Outlook) -> str:
    if not outlook.links:
        return "The set is finished already."
    left = f", with {outlook.links:,} links still to do" * (outlook.links < outlook.recipe.links)
    time = f"roughly {_time(outlook.seconds)} on {many(outlook.workers, 'worker')}"
    return f"{_contents(outlook)}{left}: about {_size(outlook.size)}, and {time}."


def too_large_text(size: int, free: int) -> str:
    return f"the set needs about {_size(size)}, and the disk has {_size(free)} free."


def _contents(outlook: Outlook) -> str:
    links, samples = many(outlook.recipe.links, "link"), outlook.recipe.sampling.count
    return f"{links} of {samples:,} samples, in {many(outlook.draws, 'draw')}"


def _notice(outlook: Outlook, tally: Tally) -> str | None:
    later = worded(Argument("max_delay"))
    sentences = (
        (tally.categories.get(UNTRACED, 0), "In {} an end is inside a solid, or at the other end."),
        (tally.without_rays, "In {} nothing arrives."),
        (tally.unheard - tally.without_rays, "In {} the power is below the sensitivity: see heard."),
        (tally.near, "In {} the receiver is in the near field, where rays do not hold."),
        (tally.cut_off, f"In {{}} the search limits cut off {NOTICED_DB:g} dB or more: see cut_off_db."),
        (tally.late, f"In {{}} over {LATE:.0%} of the power comes after the last sample: raise {later}."),
    )
    notices = [sentence.format(many(count, "link")) for count, sentence in sentences if count > 0]
    return " ".join(filter(None, [*notices, outlook.emission.notice])) or None


def _size(size: float) -> str:
    unit, scale = next(
        (each for each in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)) if size >= each[1]), ("kB", 1e3)
    )
    return f"{size / scale:.{int(size < 10 * scale)}f} {unit}"


def _time(seconds: float) -> str:
    units = ("days", 86400), ("hours", 3600), ("min", 60)
    unit, scale = next((each for each in units if seconds >= 2 * each[1]), ("s", 1))
    return f"{max(seconds / scale, 1):,.0f} {unit}"
