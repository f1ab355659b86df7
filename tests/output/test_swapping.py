import subprocess
import sys
from itertools import count
from pathlib import Path

import pytest

from hts.output import swapping

KILLED = """
import os, runpy, sys
from pathlib import Path
swapping = runpy.run_path(sys.argv[1])
out, mode, steps = Path(sys.argv[2]), sys.argv[3], int(sys.argv[4])

def die_at_a_step(event, arguments):
    global steps
    if event in ("os.rename", "os.remove", "os.rmdir", "os.mkdir", "open") and (steps := steps - 1) < 0:
        os._exit(9)

if mode == "two renames":
    sys.platform = "win32"
sys.addaudithook(die_at_a_step)
with swapping["scratch_for"](out, inside=mode == "in place") as scratch:
    (scratch / "new").mkdir()
    for name in "ac":
        (scratch / "new" / name).write_text("new")
    swapping["swap"](scratch, out)
os._exit(0)
"""


@pytest.mark.parametrize("mode", ["exchange", "two renames", "in place"])
def test_a_kill_at_every_step_leaves_one_whole_folder_and_no_litter(tmp_path, mode):
    old, new = {"a": "old", "b": "old"}, {"a": "new", "c": "new"}
    for step in count():
        out = tmp_path / str(step) / "run"
        out.mkdir(parents=True)
        for name, text in old.items():
            (out / name).write_text(text)
        status = subprocess.run([sys.executable, "-c", KILLED, swapping.__file__, out, mode, str(step)]).returncode
        swapping.recover(out)
        assert list(out.parent.iterdir()) == [out]
        assert {path.name: path.read_text() for path in out.iterdir()} in ((old, new) if status else (new,))
        if status == 0:
            break
        assert status == 9
    assert step > 4


def test_a_living_runs_scratch_is_left_alone(tmp_path):
    with swapping.scratch_for(tmp_path / "run", inside=False) as scratch:
        swapping.recover(tmp_path / "run")
        assert Path(scratch).exists()
