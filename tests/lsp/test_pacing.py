"""What keeps the server answering beside long work."""

import asyncio
import json
import subprocess
import sys

import pytest

from quantale.lsp import pacing
from quantale.lsp.serialising import json_pieces


@pytest.mark.parametrize(
    "value",
    [
        None,
        [],
        {},
        "é",
        [[1], {"a": []}],
        {"a": {"b": list(range(25_000)), "c": {}}, "d": ["x"] * 51},
    ],
    ids=range(6),
)
def test_the_pieces_of_a_result_make_its_json(value):
    pieces = list(json_pieces(value, json.dumps))
    assert json.loads("".join(pieces)) == value
    assert max(map(len, pieces)) < 80_000


async def test_other_work_runs_between_slices(monkeypatch):
    monkeypatch.setattr(pacing, "SLICE_SECONDS", -1)
    events = []
    asyncio.get_running_loop().call_soon(events.append, "other")
    async for item in pacing.in_slices("ab", lambda: events.append("resumed")):
        events.append(item)
    assert events == ["a", "other", "resumed", "b", "resumed"]


def test_a_cycle_that_was_set_aside_is_freed_once_the_editor_is_quiet():
    code = """
import asyncio, gc, itertools, weakref
from quantale.lsp import garbage

class Cycle: pass

async def main():
    garbage._QUIET_SECONDS = 0
    garbage.set_survivors_aside()
    messages, busy = itertools.count(), True
    task = asyncio.create_task(garbage.collect_when_quiet(lambda: busy and next(messages)))
    await asyncio.sleep(0)
    cycle = Cycle()
    cycle.held = [cycle, [[] for _ in range(200_000)]]
    gc.collect()
    alive = weakref.ref(cycle)
    del cycle
    gc.collect()
    for busy in (True, False):
        for _ in range(10):
            await asyncio.sleep(0)
        print(alive() is not None)

asyncio.run(main())
"""
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"True", b"False"]
