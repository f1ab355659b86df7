import pytest
import typer

import hts
from hts.cli import app


@pytest.mark.parametrize("command", typer.main.get_command(app).commands)
def test_a_commands_help_opens_with_an_example_and_shows_switches_bare(run_hts, command):
    status, out, _ = run_hts(command, "-h")
    assert status == 0
    assert out.split("\n")[3].strip().startswith(f"Example: hts {command} ")
    assert "<bool>" not in out


def test_the_version(run_hts):
    assert run_hts("--version")[:2] == (0, f"hts {hts.__version__}\n")
    assert "<bool>" not in run_hts("-h")[1]
