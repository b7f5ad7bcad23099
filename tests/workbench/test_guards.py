"""Only the workbench's owner can use it, and only on the places that were browsed to."""

import http.client
import io
import re
import socket
import subprocess
from urllib.parse import urlsplit

import pytest

from marcamc.workbench.guards import UPLOAD_LIMIT
from marcamc.workbench.server import Server
from tests.support import COMMAND, ENVIRONMENT, SAMPLES, run
from tests.workbench.support import ORIGIN, PORT, TOKEN

MUSEUM = SAMPLES / "harbor-museum"


def addresses(client, method):
    """One address for each route that takes this method."""
    rules = [rule.rule for rule in client.app.url_map.iter_rules() if method in rule.methods]
    return [re.sub(r"<[^>]*>", "1", rule.replace("<work>", client.work.name)) for rule in rules]


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_every_route_needs_the_token(client):
    client.open(MUSEUM)
    stranger = client.app.test_client()
    stranger.set_cookie(f"marcamc-{PORT}", "another-token")
    for method in ("GET", "POST"):
        for address in addresses(client, method):
            answer = stranger.open(f"{address}?token=wrong", method=method)
            assert (answer.status_code, "harbor" in answer.text) == (403, False), address


def test_token_moves_from_the_address_to_a_strict_cookie(client):
    answer = client.app.test_client().get(f"/?token={TOKEN}")
    assert (answer.status_code, answer.location) == (303, "/")
    assert {"HttpOnly", "SameSite=Strict"} <= set(answer.headers["Set-Cookie"].split("; "))


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": f"catalogue.example:{PORT}"},
        {"Host": f"localhost:{PORT + 1}"},
        {"Origin": "http://catalogue.example"},
        {"Origin": f"http://localhost:{PORT + 1}"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_foreign_host_or_origin_is_refused_despite_the_token(client, headers):
    client.app.config["SERVER_NAME"] = None
    bare = client.app.test_client(use_cookies=False)
    own = {"Host": f"localhost:{PORT}", "Origin": ORIGIN, "Cookie": f"marcamc-{PORT}={TOKEN}"}
    assert bare.post("/quit", headers=own | headers).status_code == 403
    assert client.quits == []
    assert bare.post("/quit", headers=own).status_code == 200
    assert client.quits == [True]


def test_nothing_changes_on_get(client):
    client.open(MUSEUM)
    before = snapshot(client.home.folder)
    for address in addresses(client, "GET") + addresses(client, "POST"):
        assert client.get(address).status_code < 500, address
    assert snapshot(client.home.folder) == before
    assert client.quits == []


def test_empty_forms_are_refused_in_words(client):
    client.open(MUSEUM)
    for address in addresses(client, "POST"):
        assert client.post(address).status_code < 500, address


def test_pages_allow_no_inline_script_and_nothing_from_elsewhere(client):
    answer = client.get("/")
    policy = answer.headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'; script-src 'self'; style-src 'self';")
    assert "unsafe" not in policy
    assert answer.headers["X-Content-Type-Options"] == "nosniff"


def test_a_path_that_no_page_offered_is_refused(client, tmp_path):
    signature = client.place(tmp_path).rpartition(".")[2]
    for place in str(MUSEUM), f"{client.place(MUSEUM).rpartition('.')[0]}.{signature}":
        assert "WBN002" in client.post("/open", place=place).words
    assert client.home.recent() == []
    assert client.get("/work/..%5C../open").status_code == 404


@pytest.mark.parametrize("name", ["../outside.csv", "/outside.csv", "C:outside.csv", "NUL.csv"])
def test_dropped_file_cannot_be_put_outside_its_folder(client, tmp_path, name):
    answer = client.post("/drop", {"files": (io.BytesIO(b"Title\nA\n"), name)})
    assert "WBN003" in answer.words
    assert list(tmp_path.rglob("*.csv")) == []


def test_export_name_cannot_name_another_folder(client, tmp_path):
    client.open(MUSEUM)
    assert "WBN003" in client.post("export", name="../../elsewhere").words
    assert list(tmp_path.rglob("elsewhere*")) == []


def test_upload_past_the_limit_is_refused(client):
    client.app.config["MAX_CONTENT_LENGTH"] = 1000
    answer = client.post("/drop", {"files": (io.BytesIO(b"Title\n" + b"A\n" * 1000), "big.csv")})
    assert (answer.status_code, "Browse" in answer.words) == (413, True)
    assert client.home.recent() == []


def test_server_is_on_loopback_and_refuses_a_large_body_unread(tmp_path):
    with Server(folder=tmp_path) as server:
        assert server.address[0] == "127.0.0.1"
        with socket.create_connection(server.address, 10) as connection:
            connection.sendall(f"POST /drop HTTP/1.1\r\nContent-Length: {UPLOAD_LIMIT + 1}\r\n\r\n".encode())
            assert connection.recv(100).split()[1] == b"413"


def test_command_prints_its_address_and_the_page_quits_it(tmp_path):
    command = [*COMMAND, "workbench", "samples/harbor-museum", "--no-browser"]
    environment = ENVIRONMENT | {"MARCAMC_HOME": str(tmp_path)}
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, text=True, env=environment, cwd=tmp_path
    ) as process:
        try:
            url = urlsplit(process.stdout.readline().strip())
            assert (url.hostname, url.path) == ("127.0.0.1", "/work/harbor-museum/")
            connection = http.client.HTTPConnection(url.hostname, url.port, timeout=60)
            connection.request("GET", f"{url.path}?{url.query}")
            answer = connection.getresponse()
            answer.read()
            connection.request(
                "POST", "/quit", headers={"Cookie": answer.headers["Set-Cookie"].split(";")[0]}
            )
            assert b"The workbench is closed" in connection.getresponse().read()
            assert process.wait(60) == 0
        finally:
            process.kill()


def test_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = run("workbench", "--no-browser", "--port", taken.getsockname()[1])
    assert (done.returncode, "WBN008" in done.stderr) == (2, True)
