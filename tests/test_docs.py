"""Every indented `hts` command and every Python block of the manual runs as written, page by page."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from hts.cli import main

DOCS = Path(__file__).parents[1] / "docs"
EXAMPLE = re.compile(r"^    (hts .*?)$|^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
DEMO = "hts demo --out demo"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual") / "demo"
    with pytest.raises(SystemExit):
        main(["demo", "--out", str(folder)])
    return folder


@pytest.mark.parametrize("page", ["getting-started", "hospital", "input", "monitoring", "report", "research"])
def test_a_page_runs(page, demo, run_hts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples, names = EXAMPLE.findall((DOCS / f"{page}.md").read_text(encoding="utf-8")), {"__name__": "__main__"}
    assert examples
    for command, code in examples:
        if command == DEMO:
            shutil.copytree(demo, "demo")
        elif command:
            status, _, err = run_hts(*shlex.split(command)[1:])
            assert status == 0, f"{command}\n{err}"
        else:
            exec(code, names)
