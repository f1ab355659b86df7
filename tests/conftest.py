import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from hts.execution.allocator import keep_freed_memory, spare_the_collector

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

# Manage memory as the command does.
keep_freed_memory()
spare_the_collector()

LONGEST = ("tests/test_docs", "tests/pairs", "tests/app")


def pytest_collection_modifyitems(items):
    """The longest files start first, so that the workers finish together."""
    items.sort(key=lambda item: not item.nodeid.startswith(LONGEST))


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real data sets are not beside the checkout, in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def wales(shared_data):
    import hts

    return hts.read(shared_data / "wales/incidents.csv.gz", structure="control/health_board*priority*nature")


@pytest.fixture
def run_hts(capsys):
    """Run the command line in this process, and give (exit status, stdout, stderr)."""
    from hts.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    # The whole browser builds a window for each page, which takes as long as a report does to draw.
    if (path := shutil.which("chromium-headless-shell") or shutil.which("chromium")) is None:
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=["--disable-background-networking", "--disable-gpu"])
