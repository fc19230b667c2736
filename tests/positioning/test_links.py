"""The draws of a link beside whole links, with their own clutter, fading and people."""

import math
from pathlib import Path

import numpy as np
import pytest
from support.benchmarks import positioning
from support.scenes import rectangle, ring, room, wall

import raytrace as rt
from raytrace.studies.positioning.ranges import ERROR, WEIGHT
from raytrace.studies.positioning.system import POSES
from raytrace.transport.blocking import LUMPINESS, passed_in_draws

FLAT = Path(__file__).parents[3] / "shared/surveys/warsaw_flat_uwb"
CHIP = rt.Radio.dw3000()
SQUARE = [(0, 0, 3), (10, 0, 3), (10, 10, 3), (0, 10, 3)]


def drawn(plan, anchor, tags, **keywords):
    """The errors as (tag, block, lane), with NaN where nothing is heard."""
    job, anchors = positioning.prepared(plan, np.array([anchor], float), np.array(tags, float), **keywords)
    (fan,) = positioning.traced(job, anchors)
    draws = np.vstack([fan.draws, np.zeros((1, *fan.draws.shape[1:]))])[fan.rows]
    return np.where(draws[:, :, WEIGHT] > 0, draws[:, :, ERROR], np.nan)


def test_pieces_of_clutter_take_the_mean_and_the_variance_of_campbells_theorem():
    depths = np.array([0, 0.3, 1.0, 2.0])
    passed = passed_in_draws(depths, 200_000, np.random.default_rng(0))
    np.testing.assert_allclose(passed.mean(axis=0), np.exp(-depths), rtol=0.02)
    np.testing.assert_allclose(
        passed.var(axis=0) * np.exp(2 * depths), np.expm1(LUMPINESS * depths), rtol=0.04
    )


def test_the_draws_scatter_as_links_do_among_the_pieces_that_seeds_place():
    plan, anchor = room(16, 8, clutter="dense"), (1.1, 3.9, 2.6)
    tags = [(x, y, 1.2) for x in np.linspace(5, 14, 6) for y in (1.7, 4.3, 6.1)]
    settings = {"max_reflections": 1, "max_diffractions": 0, "remainder": True, "tolerance_db": 1}
    heard = [
        rt.trace(plan, anchor, tags, CHIP.pulse.band, rt.Settings(seed=seed, **settings)).receive(
            CHIP, noise=False
        )
        for seed in range(20)
    ]
    expected = np.concatenate([np.where(each.heard, each.range_error, np.nan) for each in heard])
    found = drawn(plan, anchor, tags, **settings)
    assert np.isfinite(found).mean() == pytest.approx(np.isfinite(expected).mean(), abs=0.05)
    assert 0.05 < np.mean(np.abs(expected) > 0.2) < 0.9
    for metres in 0.05, 0.2, 0.5:
        assert np.mean(np.abs(found) > metres) == pytest.approx(np.mean(np.abs(expected) > metres), abs=0.07)


@pytest.mark.parametrize("tag", POSES)
def test_a_worn_tag_reads_what_a_tag_on_a_traced_person_does(tag):
    """One wall's echo stands in where the body hides the anchor."""
    plan = rt.Plan(walls=[wall([(-2.5, -60), (-2.5, 60)], "metal", 0.01, z=(-200, 200))])
    anchor, place = (5.0, 1.0, 2.8), (0.0, 0.0, POSES[tag][2])
    settings = {"max_reflections": 1, "max_diffractions": 2, "max_reflections_if_diffracted": 3}
    quick, expected = np.median(drawn(plan, anchor, [place], tag=tag, **settings)[0], axis=0), []
    for turn in np.arange(16) * 2 * np.pi / 16:
        feet = -complex(*POSES[tag][:2]) * np.exp(1j * turn)
        person = rt.Person(position=(feet.real, feet.imag), facing_deg=math.degrees(turn))
        worn = plan.model_copy(update={"people": [person]})
        rays = rt.trace(worn, place, anchor, CHIP.pulse.band, rt.Settings(**settings))
        expected.append(rays.receive(CHIP, noise=False).range_error[0])
    assert (max(expected) > 4) == (tag != "helmet")
    assert np.isclose(quick, expected, atol=0.1).sum() >= 14


def test_the_chest_is_worse_than_the_helmet():
    plan, errors = room(10.4, 10.4, 3.4, "brick"), {}
    for tag in "helmet", "chest":
        result = rt.positioning(plan, tx=np.add(SQUARE, (0.2, 0.2, 0)), tag=tag, spacing=3, draft=True)
        errors[tag] = result.rooms[0]["median_error_95"]
        assert result.maps.z.item() == POSES[tag][2]
    assert errors["helmet"] < errors["chest"]


@pytest.mark.parametrize(
    ("keywords", "level"),
    [
        ({"channel": 9, "mask": "europe"}, -41.3),
        ({"channel": 2}, -41.3),
        ({"channel": 3, "mask": "europe"}, -70),
        ({"channel": 2, "mask": "europe-mitigated"}, -41.3),
    ],
)
def test_the_mask_sets_the_power(keywords, level):
    found = rt.positioning(rt.Plan(), tx=SQUARE, spacing=10, **keywords).to_dict()
    assert found["anchors"][0]["power_dbm"] == pytest.approx(level + 10 * math.log10(499.2), abs=0.01)
    assert ("29 dB less" in (found["notice"] or "")) == (level == -70)
    assert found["radio"]["chip"] == ("dw3000" if keywords["channel"] == 9 else "dw1000")


def test_a_weak_anchor_cannot_range_but_still_hears_a_tags_blink():
    anchors = [rt.Transmitter(None, each, power_dbm=-60 if not n else None) for n, each in enumerate(SQUARE)]
    heard = [
        rt.positioning(
            rt.Plan(), tx=anchors, area=(4, 4, 6, 6), spacing=2, **system
        ).maps.anchors_heard.item()
        for system in ({}, {"method": "tdoa", "sync": "wired"})
    ]
    assert heard == [3, 4]


def test_a_report_has_the_figures_of_the_study():
    walls = [wall(ring(rectangle(-1, -1, 11, 11)), z=(0, 3.5)), wall([(6, -1), (6, 7)], z=(0, 3.5))]
    plan = rt.Plan(walls=walls, clutter="light", transmitters=SQUARE)
    keywords = {"radio": "dw3000", "within": 0.2, "spacing": 1.5, "draft": True, "tolerance_db": 2}
    (listed,), (judged,) = rt.report(plan, **keywords).rooms, rt.positioning(plan, **keywords).rooms
    assert 0 < judged["share_within"] < listed["covered_share"]
    assert (listed["passes"], listed["reason"]) == (judged["passes"], judged["reason"])
    for key in "share_within", "median_error_95":
        assert listed[key] == pytest.approx(judged[key], rel=1e-3)


@pytest.mark.skipif(not FLAT.is_dir(), reason="needs the survey of the Warsaw flat")
def test_the_measured_ranges_of_a_real_flat_give_misses_of_the_predicted_size():
    measured, half, most = np.array([row[2:] for row in positioning.flat_errors(FLAT, "furnished")]).T
    assert len(measured) == 12
    assert 0.5 < np.median(half) / np.median(measured) < 2
    assert np.sum(measured <= most) >= 9  # Were 95% the truth, fewer would come once in 450 surveys.
