import pytest

from tests.app.servers import Server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    started = Server(tmp_path_factory.mktemp("app") / "services")
    yield started
    started.stop()
