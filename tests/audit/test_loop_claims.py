"""Claims about the elasticity of a loop."""

import pytest

import exactpop as xp
from exactpop.audit import Claim, verify

ROWS = [["0", "0.40", "3.1"], ["0.35", "0.22", "0"], ["0", "0.41", "0.83"]]


def status(printed, entry, rows=ROWS):
    (result,) = verify(rows, [Claim("loop_elasticity", printed, entry=entry)]).claims
    return result


@pytest.mark.parametrize("loop", xp.loop_elasticities(ROWS).loops, ids=lambda x: "".join(x.stages))
def test_each_loop_of_the_analysis(loop):
    closed, turned = (*loop.stages, loop.stages[0]), (*loop.stages[1:], loop.stages[0])
    assert status(loop.elasticity.decimal(4), " -> ".join(closed)).status == "confirmed"
    assert status((loop.elasticity * 100).decimal(1), " → ".join(turned)).status == "confirmed"
    assert (
        status((loop.elasticity * "1.3").decimal(4), " -> ".join(closed)).status == "contradicted"
    )


def test_the_flow_is_another_definition():
    loop = xp.loop_elasticities(ROWS).loops[-1]
    result = status(loop.flow.decimal(4), " -> ".join(loop.stages))
    assert (result.status, result.diagnosis) == ("undecided", "another_definition")


def test_a_loop_that_depends_on_the_split_is_never_contradicted():
    full = [["0.1", "0.4", "3.1"], ["0.3", "0.2", "0.1"], ["0.1", "0.4", "0.8"]]
    assert "shared among loops" in status("0.99", "1 -> 2 -> 3", full).reason
    assert status("0.99", "2 -> 2", full).status == "contradicted"
    assert "no such loop" in status("0.1", "1 -> 3").reason


@pytest.mark.parametrize(
    ("entry", "fault"), [("", "name the loop"), ("1 -> 2 -> 2 -> 1", "once"), ("1 -> x", "unknown")]
)
def test_a_badly_named_loop(entry, fault):
    with pytest.raises(xp.InputError, match=fault):
        status("0.1", entry)
