import sqlite3
from contextlib import closing

import pytest

from stridehub.web.guards import POLL_HEADER
from tests.support.client import PASSWORD
from tests.support.home import DECLINING, MANAGER, STAFF, addresses, furnished
from tests.support.processes import query

# Enough for any form to act on, were it let through.
FORM = {
    **{"name": DECLINING, "new_name": "X", "confirm_name": DECLINING, "aid": "frame", "to": 3},
    **{"note": "x", "finding_count": 2, "title": "x", "day": "2027-01-01", "threshold": 5},
    **{"kind": "posture", "agreed": "on", "device": "000000a1", "output": "bedside"},
    **{"account": "Eve", "whose": STAFF, "password": "x y z 1 2 3", "reset": "yes"},
    "password_again": "x y z 1 2 3",
}
MANAGERS_ONLY = ["/accounts", "/accounts/remove", "/accounts/reset", "/wearers/1/setup/erase"]


@pytest.fixture
def rig(tmp_path):
    with furnished(tmp_path, accounts=True) as rig:
        yield rig


def signed_in(rig, name=MANAGER):
    client = rig.client()
    assert client.sign_in(name).status_code == 303
    return client


def dump(rig):
    rig.hub.status.writer.submit(lambda db: None).result()
    with closing(sqlite3.connect(f"file:{rig.folder}/stridehub.db?mode=ro", uri=True)) as db:
        return list(db.iterdump())


def test_no_route_gives_data_or_makes_a_change_without_the_right_credentials(rig):
    manager, staff, left, forger = (signed_in(rig, n) for n in (MANAGER, STAFF, STAFF, STAFF))
    stolen = next(iter(left.raw._cookies.values()))
    left.post("/sign-out")
    left.raw.set_cookie(stolen.key, stolen.value)
    forger.raw.set_cookie(stolen.key, "made-up")
    reads = [path for path in addresses(rig.hub.app, "GET") if path != "/static/page.css"]
    writes = [path for path in addresses(rig.hub.app, "POST") if path != "/sign-in"]
    assert (len(reads), len(writes)) >= (25, 35)
    before = dump(rig)

    for stranger in (rig.client(), left, forger):
        for reply in (*map(stranger.get, reads), *(stranger.post(p, **FORM) for p in writes)):
            path = reply.request.path
            sent_away = reply.status_code == 303 and reply.location.startswith("/sign-in")
            assert sent_away or (reply.status_code, path) in [
                (401, "/api/status"),
                (200, "/sign-in"),
            ]
            assert b"Brien" not in reply.data
    for path in writes:
        for forged in (
            {"token": ""},
            {"token": staff.token},
            {"headers": {"Origin": "http://localhost:9"}},
            {"headers": {"Origin": "null"}},
            {"headers": {"Sec-Fetch-Site": "same-site"}},
        ):
            assert manager.post(path, **FORM, **forged).status_code == 403, path
    for path in MANAGERS_ONLY:
        assert staff.post(path, **FORM).status_code == 403
    for path in (*reads, *writes):
        reply = manager.get(path, headers={"Host": "elsewhere.example"})
        assert (reply.status_code, b"Brien" in reply.data) == (400, False)
    assert (dump(rig), rig.pin_states) == (before, [False])

    # The same requests do work with them, so the refusals above mean something.
    assert sum(b"Brien" in manager.get(path).data for path in reads) >= 15
    assert "Erased a wearer" in manager.press("/wearers/1/setup/erase", **FORM)


def test_a_password_is_stored_only_as_a_slow_hash_and_the_cookie_is_guarded(rig):
    client = rig.client()
    client.get("/sign-in")
    planted = next(iter(client.raw._cookies.values())).value
    reply = client.sign_in(MANAGER.upper())
    assert all(words in reply.headers["Set-Cookie"] for words in ("HttpOnly", "SameSite=Lax"))
    assert planted not in reply.headers["Set-Cookie"]
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
    assert "unsafe" not in reply.headers["Content-Security-Policy"]
    assert query(rig.folder, "SELECT * FROM accounts")[0]["password_hash"].startswith("scrypt:")
    assert PASSWORD not in "".join(dump(rig))


@pytest.mark.parametrize("name", [STAFF, "Nobody"])
def test_after_five_wrong_passwords_even_the_right_one_waits(rig, name):
    client = rig.client()
    assert [client.sign_in(name, "wrong").status_code for _ in range(6)] == [401] * 5 + [429]
    assert "Try again in 10 minutes" in client.sign_in(name).text
    assert client.get("/api/status", auth=(name, PASSWORD)).status_code == 429
    signed_in(rig, MANAGER)  # from the same tablet
    rig.now_s += 601
    assert client.sign_in(name).status_code == (303 if name == STAFF else 401)


def test_only_a_persons_own_activity_puts_off_the_idle_sign_out(rig):
    client = signed_in(rig)
    for poll, minutes, status in [("active", 14, 200), ("idle", 14, 200), ("idle", 2, 401)]:
        rig.now_s += 60 * minutes
        assert client.get("/", headers={POLL_HEADER: poll}).status_code == status


def test_a_new_password_or_a_removal_ends_the_sessions(rig):
    manager, staff, other_tablet = signed_in(rig), signed_in(rig, STAFF), signed_in(rig, STAFF)
    new = {"password": "three new words", "password_again": "three new words"}
    assert "not your current" in staff.press("/accounts/password", current_password="x", **new)
    assert "Changed your" in staff.press("/accounts/password", current_password=PASSWORD, **new)
    assert [each.get("/").status_code for each in (staff, other_tablet)] == [200, 303]
    assert other_tablet.sign_in(STAFF).status_code == 401
    assert "your own account" in manager.press("/accounts/remove", whose=MANAGER)
    manager.press("/accounts/remove", whose=STAFF)
    assert staff.get("/").status_code == 303


@pytest.mark.parametrize(
    ("password", "again", "words"),
    [
        ("short", "short", "10 to 200"),
        ("1234567890",) * 2 + ("too easy",),
        (PASSWORD, "", "differ"),
    ],
)
def test_a_poor_password_is_refused(rig, password, again, words):
    text = signed_in(rig).press("/accounts", account="Eve", password=password, password_again=again)
    assert (words in text, 'value="Eve"' in text, password in text) == (True, True, False)


def test_a_program_reads_the_status_and_nothing_else_with_basic_auth(rig):
    client = rig.client()
    assert client.get("/api/status", auth=(STAFF, PASSWORD)).json["wearers"][0]["name"] == DECLINING
    assert client.get("/api/status", auth=(STAFF, "wrong")).status_code == 401
    assert client.get("/", auth=(STAFF, PASSWORD)).status_code == 303


@pytest.mark.parametrize(
    ("back", "lands"),
    [
        ("/wearers/1?span=week", "/wearers/1?span=week"),
        *((each, "/") for each in ("//a.example", "/\\a.example", "https://a.example", "/a\n")),
    ],
)
def test_signing_in_leads_back_only_to_our_own_pages(rig, back, lands):
    client = rig.client()
    form = {"token": client.token, "name": STAFF, "password": PASSWORD}
    assert client.raw.post("/sign-in", query_string={"back": back}, data=form).location == lands


def test_the_journal_says_who_changed_what(rig):
    signed_in(rig, STAFF).press("/wearers/2/setup/aid", aid="rollator")
    rows = query(rig.folder, "SELECT who, wearer_id, what FROM journal ORDER BY id DESC LIMIT 3")
    assert [(row["who"], row["wearer_id"]) for row in rows] == [
        (STAFF, 2),
        (STAFF, 2),
        (STAFF, None),
    ]
    assert "walks with a rollator" in rows[1]["what"]
    assert query(rig.folder, "SELECT who FROM journal LIMIT 1") == [{"who": "(command line)"}]


def test_with_no_account_only_this_machine_is_answered(home):
    client = home.client()
    for host in ("localhost:8080", "127.0.0.1", "LOCALHOST."):
        assert client.get("/api/status", headers={"Host": host}).status_code == 200
    for path in addresses(home.hub.app, "GET"):
        assert client.get(path, environ_base={"REMOTE_ADDR": "192.0.2.1"}).status_code == 403


def test_a_second_tabs_sign_in_form_just_goes_on(rig):
    client = rig.client()
    form = {"token": client.token, "name": STAFF, "password": PASSWORD}
    for _ in range(2):
        assert DECLINING[:3] in client.raw.post("/sign-in", data=form, follow_redirects=True).text
