"""Every indented `hts` command, every shell block that writes its own file and every Python block runs as written."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

from hts.cli import main
from hts.demo import ambulance, hourly
from hts.options.requests import EngineRequest

ROOT = Path(__file__).parents[1]
EXAMPLE = re.compile(r"^    (hts .*?)$|^```python\n(.*?)^```|^```sh\n(.*?)^```", re.MULTILINE | re.DOTALL)
DEMO = re.compile(r"hts demo(?: (\w+))? --out (\S+)")
PAGES = (
    "crews getting-started hospital hourly input large-jobs monitoring report research screening track-record week "
    "what-if"
)


@pytest.fixture(scope="module", autouse=True)
def few_paths():
    """No example draws more than 100. `make lowest` runs the demos at their full size."""
    option = EngineRequest.declarations()["paths"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(option, "checked", lambda given, checked=option.checked: min(checked(given), 100))
        yield


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """Each demo's folder, made once. The ambulance has only its commonest natures, and the log a third of its calls."""

    @cache
    def made(service):
        folder = tmp_path_factory.mktemp("manual") / "demo"
        with pytest.MonkeyPatch.context() as patch, pytest.raises(SystemExit) as stop:
            patch.setattr(ambulance, "_NATURES", ambulance._NATURES[:2])
            patch.setattr(hourly, "_CALLS_AN_HOUR", 4)
            main(["demo", service, "--out", str(folder)])
        assert stop.value.code == 0
        return folder

    return made


@pytest.mark.parametrize("page", ["README", *(f"docs/{name}" for name in PAGES.split())])
def test_a_page_runs(page, demo, run_hts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples, names = EXAMPLE.findall((ROOT / f"{page}.md").read_text(encoding="utf-8")), {"__name__": "__main__"}
    assert examples
    if page == "README":
        shutil.copytree(demo("ambulance"), "hts-demo")
    for command, code, script in examples:
        if asked := DEMO.fullmatch(command):
            shutil.copytree(demo(asked[1] or "ambulance"), asked[2])
        elif command:
            status, _, err = run_hts(*shlex.split(command)[1:])
            assert status == 0, f"{command}\n{err}"
        elif script:
            path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
            subprocess.run(["sh", "-ec", script], env=os.environ | {"PATH": path}, check=True)
        else:
            exec(code, names)
