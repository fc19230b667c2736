"""With NUMBA_DISABLE_JIT=1 the kernels run as Python, and give what they give when compiled."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from raytrace.jit.interpreted import interpreted
from raytrace.jit.records import F8, I4, Record

LINK = """
import json
import raytrace as rt
from raytrace.search.importance import backward_pass
from raytrace.transport import tracks

tracks._PILOTS, backward_pass._PATCH = (64, 64), 3.0
plan = rt.Plan(
    walls=[rt.Wall(points=[(3, -2), (3, 2)], z=(0, 3), material="brick", thickness=0.1)],
    slabs=[rt.Slab(outline=[(0, -3), (6, -3), (6, 3), (0, 3)], z=(-0.1, 0), material="brick")],
)
settings = rt.Settings(max_reflections=1, max_reflections_if_diffracted=0, remainder=True, tolerance_db=10)
rays = rt.trace(plan, (1, 1, 1), (5, 1.5, 1.2), band=(6.4e9, 6.5e9), settings=settings)
assert not rt.trace(plan, rays.tx, rays.rx, band=rays.band, settings=rt.Settings(max_interactions=0))
assert rays[0].kinds in rays.table()
loss = rays.channel([6.45e9]).local_mean_loss_db
print(json.dumps([rays.kinds.tolist(), rays.length.tolist(), rays.gain_db.tolist(), loss.tolist()]))
"""


def link(disable_jit):
    environment = os.environ | {"NUMBA_DISABLE_JIT": disable_jit, "NUMBA_NUM_THREADS": "1"}
    done = subprocess.run([sys.executable, "-c", LINK], env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_a_small_link_is_the_same_as_when_compiled():
    (kinds, lengths, gains, loss), compiled = link("1"), link("0")
    assert kinds == compiled[0]
    assert {"T", "D"} <= set(kinds)
    assert any("R" in each for each in kinds)
    assert lengths == pytest.approx(compiled[1], abs=1e-9)
    assert gains == pytest.approx(compiled[2], abs=1e-3)
    assert loss == pytest.approx(compiled[3], abs=0.01)


class Row(Record):
    size: F8
    item: I4


def test_fields_are_attributes_even_if_numpy_has_those_names():
    def swap(rows):
        rows[0].size, rows[0].item = rows[1].item, rows[1].size
        rows[1] = rows[0]

    rows = np.array([(0, 0), (2, 3)], Row)
    interpreted(swap)(rows)
    assert rows.tolist() == [(3, 2), (3, 2)]


@pytest.mark.parametrize("index", [-1, 2, (0, -1)])
@pytest.mark.parametrize("kind", [float, Row])
def test_an_index_outside_the_array_is_an_error(index, kind):
    with pytest.raises(IndexError):
        interpreted(lambda values: values[index])(np.zeros((2, 2), kind))
