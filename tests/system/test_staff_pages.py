"""Each task of staff, in Chromium, on a phone and on a tablet."""

import re

import pytest
from playwright.sync_api import expect

from stridehub.simulator.cast import Character
from stridehub.store.backups import make_backup
from stridehub.wire.frames import Battery, Frame
from tests.support.browsing import WIDTHS, faults, follow, press
from tests.support.client import PASSWORD
from tests.support.home import DECLINING, DEVICES, MANAGER, NEW, STEADY, TODAY, furnished
from tests.support.processes import query, stridehub, wait_for
from tests.support.rig import ONE_CUE, Rig, enrol
from tests.support.walks import simulated_file


@pytest.fixture(params=WIDTHS)
def page(page, request):
    """The phone is in dark mode, so that both sets of colours are checked."""
    page.set_viewport_size({"width": WIDTHS[request.param], "height": 800})
    page.emulate_media(color_scheme="dark" if request.param == "phone" else "light")
    page.on("dialog", lambda dialog: dialog.accept())
    return page


def said(page, words):
    expect(page.locator("#said")).to_contain_text(words)


def switch_on(rig, devices):
    for place, device_id in devices.items():
        rig.hear(Frame(device_id, 9, 1, 0, Battery(3900, False), place=place, simulated=True))


def test_a_nurse_signs_in_sees_who_needs_her_and_acknowledges(tmp_path, page):
    with furnished(tmp_path, accounts=True) as rig:
        switch_on(rig, {"left": 0xB1, "right": 0xB2})
        page.goto(rig.hub.url)
        assert faults(page) == []
        for password in ("wrong", PASSWORD):
            page.get_by_label("Name").fill(MANAGER)
            page.get_by_label("Password").fill(password)
            press(page, "Sign in")
        rows = page.locator(".row")
        expect(rows).to_contain_text([DECLINING, NEW, STEADY])
        expect(rows.locator(".sentence")).to_contain_text(
            ["Walking less steadily than usual since", "No shoes or phone", "Walking as usual"]
        )
        expect(rows.locator(".badge")).to_have_text(
            ["Walking has changed", "Not measuring", "As usual"]
        )
        expect(rows.first).to_contain_text("Equipment: Left shoe not heard yet")
        assert faults(page) == []
        rig.now_s += 70
        expect(page.locator("#wearer-2")).to_contain_text("Left shoe silent for 1 minute")

        switch_on(rig, DEVICES)
        rows.first.click()
        expect(page.locator("#alert")).to_contain_text(
            re.compile(r"speed: 0.7\d m/s, against a usual 0.8")
        )
        assert faults(page) == []
        page.get_by_label("What you found").fill("<i>GP called")
        press(page, "Acknowledge")
        expect(page.locator("#acknowledged")).to_contain_text(f"“<i>GP called” {MANAGER}")
        follow(page, "Set-up")
        follow(page, "Who changed what")
        expect(page.locator(".entry").first).to_contain_text(
            f"{MANAGER} · about {DECLINING} Acknowledged"
        )
        assert (faults(page), page.locator("b, i, body script").count()) == ([], 0)

        follow(page, "Wearers")
        expect(rows.last).to_contain_text("Change acknowledged")
        with page.expect_request(lambda request: request.headers.get("stridehub-poll") == "idle"):
            pass
        rig.now_s += 15 * 60
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def test_a_physiotherapist_reads_compares_prints_and_exports(tmp_path, page):
    with furnished(tmp_path) as rig:
        page.goto(rig.hub.url + "wearers/1")
        for span, tick in (("Day", "09:00"), ("Week", "Mon"), ("Month", "15 Jan")):
            follow(page, span)
            speed = page.locator(".chart", has_text="Walking speed")
            expect(speed).to_contain_text(tick)
            expect(speed.locator(".strip")).to_have_count(1)
        expect(page.locator("#score")).to_contain_text("Swing time")
        expect(page.locator("#postures")).to_contain_text("Walking slouched")
        expect(page.locator("#cues")).to_contain_text("Not heeded")
        with page.expect_download() as download:
            follow(page, "Download every day as CSV")
        assert DECLINING in download.value.path().read_text("utf-8-sig")

        follow(page, "Walks")
        assert faults(page) == []
        page.locator("#walks a").first.click()
        expect(page.locator(".chart", has_text="Swing time").locator(".trend")).to_have_count(2)
        assert faults(page) == []
        follow(page, "Mark as an episode")
        page.get_by_label("Title").fill("With the physio")
        press(page, "Mark")
        page.get_by_label("Title").fill("Before")
        page.get_by_label("First day").fill("2026-12-20")
        page.get_by_label("Last day").fill("2026-12-10")
        page.get_by_label("From, for part").fill("")
        page.get_by_label("Until").fill("")
        press(page, "Mark")
        said(page, "The last day must be")
        page.get_by_label("Last day").fill("2027-01-05")  # and the rest is as it was typed
        press(page, "Mark")
        press(page, "Compare those ticked")
        expect(page.locator("#comparison table", has_text="Walking speed")).to_contain_text(
            re.compile(r"Before 17 days\s*0.8\d m/s\s+With the physio\s+0.\d\d m/s -0.\d\d")
        )
        assert faults(page) == []

        follow(page, "Summary")
        assert faults(page) == []
        page.evaluate("window.print = () => document.title = 'printed'; null")
        press(page, "Print for the doctor")
        assert page.title() == "printed"
        page.emulate_media(media="print")
        expect(page.get_by_role("navigation")).to_have_count(0)
        expect(page.locator("main")).to_contain_text(
            re.compile("Last 7 days.*With the physio", re.S)
        )


def test_both_feets_pressure_moves_and_stops_with_the_shoes(tmp_path, page):
    enrol(tmp_path)
    with Rig(tmp_path) as rig:
        with rig.acting(Character("Ada", 1, (("normal-gait", 600),)), speed=2):
            page.goto(rig.hub.url + "wearers/1/now")
            for foot in ("Left", "Right"):
                caption = page.locator(".soles figcaption", has_text=foot)
                wait_for(lambda: re.search(r"(100|[89]\d)%", caption.inner_text()))  # noqa: B023
            expect(page.locator(".load")).to_have_count(16)
            assert faults(page) == []
        rig.wait(20)
        expect(page.locator(".load")).to_have_count(0)
    expect(page.locator("#lost")).to_contain_text("Lost contact with the hub")
    assert faults(page) == []


def test_an_installer_goes_from_an_empty_hub_to_a_tested_cue_and_an_account(tmp_path, page):
    with Rig(tmp_path) as rig, rig.ticking():
        for path in ("enrol", "trials", "models", "changes", "nowhere", "setup", ""):
            page.goto(rig.hub.url + path)
            assert faults(page) == []
        follow(page, "Add a wearer")
        page.get_by_label("Name").fill(STEADY)
        page.get_by_label("Walks with").select_option("rollator")
        press(page, "Add")
        switch_on(rig, {"left": 0xA1, None: 0xA2})
        for device, words in (("000000a2", "right shoe"), ("000000a1", "left shoe")):
            form = page.locator(f"#device-{device}")
            form.get_by_label("Whose is it?").select_option(label=STEADY)
            if words == "right shoe":
                assert faults(page) == []
                form.get_by_label("Where is it worn?").select_option("right")
            press(form, "Pair")
            said(page, f"as {STEADY}'s {words}")

        follow(page, STEADY)
        assert faults(page) == []
        page.get_by_label("Through").select_option("bedside")
        page.get_by_label("Most cues in 24 hours").fill("4")
        page.get_by_label("Quiet from").fill("19:30")
        press(page, "Save the rules")
        said(page, "at most 4 a day, stopping after 3 unheeded in a row; quiet hours 19:30-08:00")
        press(page, "Test the cue")
        wait_for(lambda: rig.pin_states == ONE_CUE)
        page.get_by_text("Weights of the features").click()
        page.get_by_label("Swing time").fill("128")
        press(page, "Save the weights")
        said(page, "swing 0.64")
        for tab in ("Walks", "Episodes", "Summary", "Trends"):
            follow(page, tab)
            assert faults(page) == []

        page.goto(rig.hub.url + "accounts")
        page.get_by_label("Name").fill(MANAGER)
        page.get_by_label("New password").fill(PASSWORD)
        page.get_by_label("The same again").fill(PASSWORD)
        press(page, "Add the account")
        said(page, "asks everyone to sign in")
        assert faults(page) == []
        press(page, "Sign out")
        page.goto(rig.hub.url + "wearers/1")
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def test_shoes_are_moved_and_their_first_wearer_erased(tmp_path, page):
    with furnished(tmp_path) as rig:
        make_backup(tmp_path, str(TODAY))
        for path in ("enrol", "models", "trials/1", "wearers/1/setup"):
            page.goto(rig.hub.url + path)
            assert faults(page) == []
        press(page, "Turn cues off")
        said(page, "are off")
        page.get_by_label("Move the shoes to").select_option(label=NEW)
        press(page, "Move the shoes")
        said(page, f"Moved the shoes to {NEW}")
        page.get_by_text("Erase this wearer").click()
        page.get_by_label("Type their name").fill(DECLINING)
        press(page, "Erase for good")
        said(page, "The last backup that holds them expires on 22 January 2027")
        expect(page.locator(".row")).to_have_count(2)
    assert query(tmp_path, "SELECT wearer_id FROM devices WHERE id = 161") == [{"wearer_id": 3}]


def test_analyze_draws_the_same_charts_in_one_file(tmp_path, page):
    walk = simulated_file(tmp_path / "<b>walk.csv", "limp", 40, imus=True)
    stridehub("analyze", walk, "--report", tmp_path / "walk.html")
    page.goto((tmp_path / "walk.html").as_uri())
    expect(page.locator("h1")).to_have_text("<b>walk.csv")
    expect(page.locator(".chart strong")).to_contain_text(["Swing", "Speed", "Toe", "at the belt"])
    assert (faults(page), page.locator("[src], [href]").count()) == ([], 0)
