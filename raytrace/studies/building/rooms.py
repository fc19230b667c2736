"""A building's figures: coverage by room, and the map's links beside ITU-R P.1791 Table 2."""

import functools
import math
from typing import Any

import numpy as np

from raytrace.studies.building.building import Building, StoreyMap, survey_of
from raytrace.studies.coverage.intervals import share_interval
from raytrace.studies.coverage.maps import Mapper
from raytrace.studies.inputs.conditions import Conditions
from raytrace.studies.inputs.places import Places
from raytrace.studies.positioning.design import Design
from raytrace.studies.validation.comparison import Validation, compare

DISTANCES = 1.0, 20.0
"""Metres, over which Table 2 holds."""

VERDICT = "passes", "share_within", "reason", "median_error_95"
"""What a room's row gains with positioning."""

LARGEST_HOME = 400.0
"""Square metres of floor, beyond which a building is taken for a place of work."""


class Report:
    """A cell is covered if its link margin is `margin_db` or more. An `environment` of None is guessed."""

    def __init__(
        self,
        building: Building,
        mapper: Mapper,
        places: Places,
        conditions: Conditions,
        margin_db: float,
        environment: str | None,
        design: Design | None = None,
    ) -> None:
        self.design = design
        """How well tags are found, on the same cells."""
        self.plan, self.building, self.conditions, self.margin_db = (
            mapper.plan,
            building,
            conditions,
            margin_db,
        )
        self.is_guessed = environment is None and not places.is_outdoors
        is_home = sum(each.ground.area for each in places.storeys) <= LARGEST_HOME
        self.environment = environment or (
            "outdoor" if places.is_outdoors else "residential" if is_home else "industrial"
        )
        survey = survey_of(building, mapper, places, DISTANCES)
        environments = ["outdoor"] if places.is_outdoors else ["residential", "industrial"]
        self.validations: dict[str, Validation] = {
            each: compare(survey, each, DISTANCES) for each in environments if len(survey.links.distance)
        }
        """For each environment that has these categories of link. Empty if no cell is within `DISTANCES`."""

    @functools.cached_property
    def rooms(self) -> list[list[dict[str, Any]]]:
        """The figures of each storey's spaces."""
        return [
            [
                room_figures(each, number, self.margin_db) | self._verdict(storey, number)
                for number in range(len(each.storey.spaces))
            ]
            for storey, each in enumerate(self.building.maps)
        ]

    def _verdict(self, storey: int, number: int) -> dict[str, Any]:
        return {key: self.design.rooms[storey][number][key] for key in VERDICT} if self.design else {}


def room_figures(mapped: StoreyMap, number: int, margin_db: float) -> dict[str, Any]:
    losses, margins, sigmas, spreads = (
        mapped.cells[name].values.ravel()[mapped.spaces == number]
        for name in ("path_loss_db", "link_margin_db", "local_mean_sigma_db", "rms_delay_spread_ns")
    )
    low, high = share_interval(margins - margin_db, sigmas)
    return {
        "room": mapped.storey.spaces[number].name,
        "covered_share": _over(np.mean, margins >= margin_db),
        "area": mapped.storey.spaces[number].shape.area,
        "cells": len(losses),
        "median_path_loss_db": _over(np.median, losses),
        "least_margin_db": _over(np.min, margins),
        "median_delay_spread_ns": _over(np.median, spreads[np.isfinite(spreads)]),
        "covered_share_low": low,
        "covered_share_high": high,
    }


def _over(statistic: Any, values: np.ndarray) -> float:
    return float(statistic(values)) if len(values) else math.nan
