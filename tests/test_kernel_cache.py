import os
import shutil
import subprocess
import sys
from pathlib import Path

import hts

SCRIPT = "import numba, numpy, hts.scoring.samples as s; print(s.__file__, s.crps(numpy.ones(1), numpy.zeros((1, 2))))"


def test_kernels_run_with_a_read_only_install_and_no_writable_home(tmp_path):
    """Permissions do not stop root, so a file stands wherever a cache folder would be made."""
    package = shutil.copytree(Path(hts.__file__).parent, tmp_path / "hts", ignore=shutil.ignore_patterns("__pycache__"))
    for path in [*(each.with_name("__pycache__") for each in package.rglob("__init__.py")), tmp_path / "home"]:
        path.touch()
    unset = {name: value for name, value in os.environ.items() if name not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    locked = unset | {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=locked, capture_output=True, text=True)
    assert done.stdout == f"{package}/scoring/samples.py [1.]\n", done.stderr
    assert list(tmp_path.glob("hts-kernels-*/*/*.nbi"))


def test_what_is_compiled_beside_a_first_run_is_what_a_forecast_needs():
    script = """
import hts
from hts.api.compiling import compile_drawing
from hts.numerics import counting, matching, rows
from hts.reconciliation import repair
from hts.scoring import tallies
from tests.panels import service

kernels = counting._draw, matching._match_means, rows._add_by_group, rows.sum_upward, repair._round, tallies._tally
compile_drawing()
ahead = [list(each.signatures) for each in kernels]
hts.forecast(service(60), horizon=2, paths=10)
assert all(ahead) and ahead == [each.signatures for each in kernels], [each.signatures for each in kernels]
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
