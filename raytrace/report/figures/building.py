"""A building's storeys, each with one layer of its map."""

from matplotlib.figure import Figure

from raytrace.report.figures.coverage import draw_maps
from raytrace.report.figures.page import literal, page_for
from raytrace.report.text.building import title_of
from raytrace.report.text.conditions import radio_text
from raytrace.studies.building.rooms import Report
from raytrace.studies.coverage.summary import transmitters_of


def plot_storeys(report: Report, variable: str) -> Figure:
    maps, conditions = report.building.maps, report.conditions
    names = [name for name, _ in transmitters_of(maps[0].cells)]
    with page_for(None, report.plan, [conditions.plan, *names]) as page:
        subtitle = f"{literal(radio_text(conditions), 120)}, {maps[0].grid.spacing:g} m cells"
        top = page.heading(literal(conditions.plan, 70), subtitle)
        panels = [(title_of(each.storey), each.cells, variable) for each in maps]
        page.small_print(draw_maps(page, top, report.plan, panels), conditions)
    return page.figure
