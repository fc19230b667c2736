"""A positioning system, its target and what its prediction assumes, in words."""

from raytrace._version import __version__
from raytrace.channel.wording import many
from raytrace.errors import Argument
from raytrace.report.text.conditions import chip_text, plan_text, search_text
from raytrace.report.text.power import powers_text
from raytrace.studies.inputs.antennas import antenna_text
from raytrace.studies.outputs.origin import run_record, worded
from raytrace.studies.placement.outcome import Outcome
from raytrace.studies.positioning.design import Design
from raytrace.studies.positioning.fixes import MOST_USED
from raytrace.studies.positioning.radios import mask_notice, tag_power_dbm
from raytrace.studies.positioning.sync import FIX_BLOCKS, LEAST_HEARD, MOST_ERROR
from raytrace.studies.positioning.system import MASKS, METHODS, System
from raytrace.studies.positioning.wearer import FACINGS


def target_text(system: System) -> str:
    lost = ", with any one anchor lost" * system.redundant
    if not system.has_fixes:
        return f"a link margin of {system.margin_db:g} dB or more{lost}"
    return f"95% of the fixes within {system.within:g} m{' in 3-D' * (system.dimensions == 3)}{lost}"


def system_text(design: Design) -> str:
    system = design.system
    tags = ", free tags" if system.tag == "free" else f", tags on the {system.tag}"
    return f"{METHODS[system.method]}{tags * system.has_fixes}, {chip_text(design.conditions)}"


def notices_of(design: Design) -> list[str]:
    plan, notices = design.site.plan, [mask_notice(design.anchors, design.conditions, design.system)]
    if plan.walls and plan.clutter is None and all(room.clutter is None for room in plan.rooms):
        notices.append(
            worded(
                "The plan has no clutter, so no furniture or passer-by ever blocks a link. For a building in"
                " use, give " + Argument("clutter") + " furnished."
            )
        )
    return [each for each in notices if each]


def assumptions_of(design: Design, outcome: Outcome | None) -> list[tuple[str, str]]:
    system, conditions, radio = design.system, design.conditions, design.conditions.radio
    assert radio is not None
    heights = " and ".join(
        dict.fromkeys(f"{each.grid.height - each.storey.floor:.3g}" for each in design.cells.levels)
    )
    worn = (
        f"On the {system.tag} of a person who faces {FACINGS} ways in turn"
        if system.tag != "free"
        else "Free"
    )
    mask = f", under the {MASKS[system.mask]} mask" if system.mask else ""
    rows = {
        "Target": f"{target_text(system)[0].upper()}{target_text(system)[1:]}. A room passes if"
        f" {system.room_share:.0%} of its floor meets that.",
        "Method": f"{METHODS[system.method].capitalize()}"
        + (", at a known height" if system.dimensions == 2 else ", with the height unknown")
        * system.has_fixes
        + ".",
        "Radio": f"{chip_text(conditions)}. A link is heard at {radio.sensitivity_dbm + system.margin_db:g}"
        f" dBm or more.",
        "Power": f"Anchors {powers_text(conditions.emissions())} and tags"
        f" {tag_power_dbm(conditions, system):z.1f} dBm into the antenna{mask}.",
        "Tags": f"{worn}, {heights} m above the floor, with the antenna"
        f" {antenna_text(conditions.rx_antenna)}.",
        "Ranges": f"Read by a leading-edge detector from the traced rays and the diffuse power, with thermal"
        f" noise and a further {radio.range_sigma:g} m of scatter. The anchors' places and antenna delays"
        f" are taken as exact." * system.has_fixes,
        "Solver": f"Robust least squares on up to {MOST_USED} anchors, each weighted by the strength of its"
        f" first path. It knows the storey, and does not track or average. Each cell has"
        f" {FIX_BLOCKS * FACINGS} fixes." * system.has_fixes,
        "Sync": _sync_text(system),
        "Building": f"{plan_text() or conditions.plan}. Walls have their materials' usual losses, and doors"
        f" are as drawn. Clutter blocks links by chance. Survey the site before you rely on a marginal room.",
        "Cells": f"{len(design.passes):,}, each {design.spacing:g} m wide. The tables give the median cell's"
        f" figures.",
        "Search": search_text(conditions),
    }
    if outcome is not None:
        rows["Placement"] = (
            f"The best that a search found among {many(outcome.mounts, 'mount')} on drafts, and then"
            f" verified in full. Cables, power and fixings are not considered."
        )
        rows["Weights"] = "; ".join(f"{zone}: {weight:g}" for zone, weight in outcome.weights)
        rows["Kept out"] = "; ".join(outcome.kept_out)
    rows |= {"Command": run_record().get("command", ""), "Version": f"raytrace {__version__}"}
    return [(title, text) for title, text in rows.items() if text]


def _sync_text(system: System) -> str:
    if system.method != "tdoa":
        return ""
    if not system.has_sync_graph:
        return f"Wired, with each clock off by {system.sync_sigma_ns:g} ns RMS."
    return (
        f"Wireless. Each hop adds {system.sync_sigma_ns:g} ns RMS and its link's traced range error. A link"
        f" serves if it is heard {LEAST_HEARD:.0%} of the time and is within {MOST_ERROR:g} m RMS."
    )
