"""Where the real hub listens, and HTTPS. 127.0.0.2 stands in for the network's address."""

import http.client
import re
import socket
import ssl
import subprocess
from contextlib import closing
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.support.browsing import press
from tests.support.client import PASSWORD
from tests.support.data import ROOT
from tests.support.processes import PATIENCE_S, query, refusal, running, stridehub

TLS = 'certificate = "hub.crt"\nkey = "hub.key"\n'


def settings(folder, web):
    (folder / "stridehub.toml").write_text(f"[web]\nport = 0\n{web}")


def get(host, port, path="/", context=None, **headers):
    kind = http.client.HTTPSConnection if context else http.client.HTTPConnection
    with closing(
        kind(host, port, timeout=PATIENCE_S, **{"context": context} if context else {})
    ) as line:
        line.request("GET", path, headers=headers)
        reply = line.getresponse()
        return reply.status, reply.getheader("Location"), reply.read().decode()


def test_it_listens_wider_only_once_there_is_an_account(tmp_path):
    settings(tmp_path, 'host = "0.0.0.0"\nnames = ["Room4.example.org"]\n')
    with running("run", cwd=tmp_path) as hub:
        port = urlsplit(hub.url).port
        assert "There is no account yet" in hub.get()
        with pytest.raises(ConnectionRefusedError):
            get("127.0.0.2", port)
        stridehub("account", "add", "Mo", input=f"{PASSWORD}\r\n", cwd=tmp_path)
        for host in ("127.0.0.1", "127.0.0.2"):
            assert get(host, port)[:2] == (303, "/sign-in")
        statuses = [get("127.0.0.2", port, Host=f"{n}.example.org")[0] for n in ("room4", "room5")]
        assert statuses == [303, 400]
        assert "only manager" in refusal("account", "remove", "mo", cwd=tmp_path)
    assert stridehub("account", "list", cwd=tmp_path).stdout == "Mo (manager)\n"
    with running("run", cwd=tmp_path) as hub:
        assert get("127.0.0.2", urlsplit(hub.url).port)[0] == 303


def test_https_works_as_the_docs_say(tmp_path, page):
    settings(tmp_path, TLS)
    assert "cannot be used for HTTPS" in refusal("run", cwd=tmp_path)
    (command,) = re.findall(r"```sh\n(openssl .*?)```", (ROOT / "docs/access.md").read_text(), re.S)
    subprocess.run(command, shell=True, check=True, cwd=tmp_path, capture_output=True)
    stridehub("account", "add", "Mo", input=PASSWORD, cwd=tmp_path)
    with running("run", cwd=tmp_path) as hub:
        port = urlsplit(hub.url).port
        trusting = ssl.create_default_context(cafile=tmp_path / "hub.crt")
        with socket.create_connection(("127.0.0.1", port)):  # a silent one holds up no other
            assert get("localhost", port, "/api/status", trusting)[0] == 401
        assert get("127.0.0.1", port)[:2] == (302, hub.url)

        page.goto(hub.url + "models")
        page.get_by_label("Name").fill("Mo")
        page.get_by_label("Password").fill(PASSWORD)
        press(page, "Sign in")
        large = {"name": "posture.json", "mimeType": "text/plain", "buffer": bytes(3_000_000)}
        page.get_by_label("The model's files").set_input_files(large)
        press(page, "Check and install")
        expect(page.locator("#said")).to_contain_text("posture.json")
        assert [cookie["secure"] for cookie in page.context.cookies()] == [True]
        assert hub.stop() == 0
    rows = query(tmp_path / "data", "SELECT what FROM journal WHERE who = 'Mo'")
    assert rows == [{"what": "Signed in from 127.0.0.1."}]
