"""Each guard, against a server that these tests start on loopback."""

import re
import socket
import tomllib

import httpx
import psutil
import pytest

from hts.app import uploads
from hts.app.guard import Keys
from hts.app.routes import application
from hts.app.services import safe_name
from hts.options.job import DECLARED
from tests.app.servers import contents, counts, until

MARKUP = "<img src=x onerror=alert(1)>"
ROUTES = [
    (min(route.methods), re.sub(r"{.*?}", "x", route.path.replace("{service}", "plain")))
    for route in application(None, None).routes
]
CHANGES = [(method, path) for method, path in ROUTES if method != "GET"]


@pytest.fixture(scope="module")
def plain(server):
    (server.root.parent / "private.csv").write_text("date,note\n2024-01-05,not for the app\n")
    return server.service("plain", 'structure = "region/site"  # Agreed in March\n')


def test_it_listens_on_loopback_alone_and_has_no_option_to_do_otherwise(server, run_hts):
    listening = [each.laddr.ip for each in server.process.net_connections() if each.status == psutil.CONN_LISTEN]
    assert listening == ["127.0.0.1"]
    assert set(re.findall(r"--[a-z-]+", run_hts("app", "--help")[1])) == {"--port", "--no-browser", "--help"}


def test_a_port_in_use_is_refused_with_its_mend(server, run_hts, tmp_path):
    status, _, err = run_hts("app", tmp_path, "--port", server.port, "--no-browser")
    assert status == 2 and "leave out --port" in err


def test_every_route_needs_the_token(server, plain):
    with httpx.Client(base_url=server.origin, headers={"Origin": server.origin}, trust_env=False) as stranger:
        for method, path in ROUTES:
            assert stranger.request(method, path).status_code == 403, path
            wrong = stranger.request(method, path, params={"token": "é"}, headers={"Cookie": f"hts-{server.port}=x"})
            assert wrong.status_code == 403 and "set-cookie" not in wrong.headers, path
        assert "HttpOnly; SameSite=Strict" in stranger.get(server.address).headers["set-cookie"]


def test_the_token_on_the_browsers_command_line_works_once():
    keys = Keys()
    launch = keys.launch
    assert [keys.admit(launch), keys.admit(launch), keys.admit(""), keys.admit(keys.token)] == [
        True,
        False,
        False,
        True,
    ]


def test_another_host_name_is_refused_even_with_the_token(server):
    for host in ("other.invalid", f"other.invalid:{server.port}", "127.0.0.1"):
        assert server.client.get(server.address, headers={"Host": host}).status_code == 403
    assert server.client.get(server.address, headers={"Host": f"localhost:{server.port}"}).status_code == 200


def test_every_change_needs_the_apps_own_origin(server, plain):
    before = contents(server.root)
    for method, path in CHANGES:
        for origin in ("", "null", "http://other.invalid", "http://127.0.0.1", f"{server.origin}.other.invalid"):
            assert server.client.request(method, path, headers={"Origin": origin}).status_code == 403, path
    assert len(CHANGES) > 10 and contents(server.root) == before


def test_a_page_on_another_port_cannot_load_anything(server):
    assert server.client.get("/static/app.js", headers={"Sec-Fetch-Site": "same-site"}).status_code == 403


@pytest.mark.parametrize("path", ["/", "/services/plain/data", "/nothing"])
def test_the_policy_allows_only_the_apps_own_files(server, plain, path):
    policy = server.client.get(path).headers["content-security-policy"]
    assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
    assert set(re.findall(r" ([^; ]+)(?=;|$)", policy)) == {"'none'", "'self'"}


def test_no_request_reaches_a_file_outside_its_service(server, plain):
    private = server.root.parent / "private.csv"
    (plain / "latest").mkdir()
    (plain / "latest/link.csv").symlink_to(private)
    (plain / "latest/own.csv").write_text("a")
    assert server.client.get("/services/plain/download/latest/own.csv").text == "a"
    for path in (
        "/services/plain/download/latest/link.csv",
        "/services/plain/download/latest/%2e%2e/%2e%2e/%2e%2e/private.csv",
        "/services/plain/download/latest/..%5c..%5c..%5cprivate.csv",
        f"/services/plain/download/{private}",
        "/services/%2e%2e/download/latest/own.csv",
        "/services/plain/weeks/%2e%2e",
        "/services/plain/remove?extract=../service.toml",
        "/static/..%2fguard.py",
    ):
        assert server.client.get(path).status_code == 404, path
    assert server.client.post("/services/plain/remove", data={"sure": "yes", "extract": "../service.toml"}).is_error


def test_a_table_that_the_job_keeps_elsewhere_is_not_shown(server, plain):
    server.service("elsewhere", 'disregard = "../../private.csv"\n')
    page = server.client.get("/services/elsewhere/know/outages").text
    assert "outside this service" in page and "not for the app" not in page


def test_no_form_can_name_a_file_or_a_scheduler(server, plain):
    naming = [name for name, each in DECLARED.items() if each.kind in ("file", "source") or name == "scheduler"]
    before = contents(plain)
    for name in naming:
        page = server.client.post("/services/plain/data", data={"field": name, name: "../../private.csv"})
        assert "Nothing was saved" in page.text, name
    assert {"scheduler", "lookup", "job_minutes", "baseline"} <= set(naming) and contents(plain) == before


def test_names_and_labels_stay_text_and_a_file_name_is_no_path(server):
    rows = counts(sites=(MARKUP, "=Birch", "Cedar")).rename(columns={"region": "<b>region"})
    made = server.client.put("/services", params={"name": f"../../{MARKUP}.csv"}, content=rows.to_csv(index=False))
    for address in (made.json()["next"], made.json()["next"].replace("/data", "/know/outages"), "/"):
        page = server.client.get(address).text
        assert "<img src=x" not in page and "<b>" not in page
    assert "&lt;img src=x" in server.client.get(made.json()["next"]).text
    assert {path.name for path in server.root.parent.iterdir()} <= {"services", "private.csv"}


@pytest.mark.parametrize(
    ("given", "kept"),
    [("Mai à Łódź (2).xlsx",) * 2, ("..", "data"), ("C:\\a\\.b*.csv", "b_.csv"), ("nul.csv", "_nul.csv")],
)
def test_a_name_means_nothing_to_a_file_system(given, kept):
    assert safe_name(given) == kept


def start_upload(server, path, length, sent):
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=30)
    cookie = "; ".join(f"{name}={value}" for name, value in server.client.cookies.items())
    lines = [f"PUT {path}?name=next.csv HTTP/1.1", f"Host: 127.0.0.1:{server.port}", f"Origin: {server.origin}"]
    connection.sendall("\r\n".join([*lines, f"Cookie: {cookie}", f"Content-Length: {length}", "", ""]).encode() + sent)
    return connection


@pytest.mark.parametrize("path", ["/services", "/services/plain/extracts"])
def test_an_upload_streams_to_disk_and_a_broken_one_leaves_nothing(server, plain, path):
    before, sent = contents(server.root), counts().to_csv(index=False).encode() * 20
    with start_upload(server, path, 10**9, sent):
        until(lambda: any(each.stat().st_size for each in server.root.glob(".*/next.csv")), 30)
    until(lambda: not list(server.root.glob(".*")), 30)
    assert contents(server.root) == before


def test_a_file_over_the_stated_limit_is_refused_before_it_is_sent(server):
    with start_upload(server, "/services", uploads.MOST_BYTES + 1, b"") as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 413")
    assert "up to 4 GB" in server.client.get("/").text


@pytest.mark.parametrize("path", ["/services", "/services/plain/extracts"])
@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 cut short"])
def test_a_file_that_cannot_be_read_is_named_and_changes_nothing(server, plain, path, content):
    before = contents(server.root)
    refused = server.client.put(path, params={"name": "torn.xlsx"}, content=content)
    assert refused.status_code == 400 and "torn.xlsx" in refused.json()["error"]
    assert contents(server.root) == before


def test_nothing_is_deleted_without_asking(server):
    folder = server.service("spare")
    assert "cannot be undone" in server.client.get("/services/spare/remove").text
    assert server.client.post("/services/spare/remove").is_error and folder.exists()
    server.client.post("/services/spare/remove", data={"sure": "yes", "extract": "first.csv"})
    assert not list(folder.glob("extracts/*")) and server.client.get("/services/spare/data").status_code == 200
    server.client.post("/services/spare/remove", data={"sure": "yes"})
    assert not folder.exists()


def test_a_setting_keeps_the_comments_of_a_job_file_and_a_bad_one_changes_nothing(server):
    folder = server.service(
        "edited", '# Ask Sam first\nstructure = "site"  # By site\nweek-start = "sunday"  # Pay week\n'
    )
    before = contents(folder)
    assert (
        "Nothing was saved"
        in server.client.post("/services/edited/data", data={"field": "horizon", "horizon": "soon"}).text
    )
    assert (
        "Nothing was saved"
        in server.client.post("/services/edited/data", data={"field": "holidays", "holidays": "XX"}).text
    )
    assert contents(folder) == before
    form = {"field": ["structure", "week_start", "holidays"], "structure": "region/site", "holidays": "GB-WLS"}
    server.client.post("/services/edited/data", data=form)
    text = (folder / "service.toml").read_text()
    assert tomllib.loads(text) == {"structure": "region/site", "holidays": "GB-WLS", "paths": 60, "jobs": 1}
    assert all(comment in text for comment in ("# Ask Sam first", "# By site", "Pay week"))


def test_a_job_that_fails_says_why_and_changes_nothing(server):
    folder = server.service("failing", 'structure = "site"\nhorizon = 999\n')
    before = contents(folder)
    server.client.post("/services/failing/run")
    server.finish("failing")
    assert "of history to train on" in server.client.get("/services/failing/run", follow_redirects=True).text
    assert contents(folder) == before
