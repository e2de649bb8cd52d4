from playwright.sync_api import expect

from stridehub.simulator.cast import Character
from tests.support.processes import wait_for
from tests.support.rig import Rig, enrol
from tests.support.walks import simulated_file

PHONE = {"belt": 0xA3}


def test_a_trial_from_the_belt_and_from_a_file(tmp_path, page):
    enrol(tmp_path, shoes=PHONE, model=None)
    even = simulated_file(tmp_path / "even.csv", "normal-gait", 40, imus=True)
    (tmp_path / "notes.txt").write_text("not a recording")
    with Rig(tmp_path) as rig, rig.acting(Character("Ada", 1, (("limp", 600),)), shoes=PHONE):
        body = page.locator("body")
        page.goto(rig.hub.url)
        page.get_by_role("link", name="Insole trials").click()
        page.get_by_role("link", name="Ada").click()
        rig.speed = 5
        page.locator("#record").get_by_label("Condition").fill("<i>No insole")
        page.get_by_role("button", name="Record a walk").click()
        began_s = rig.now_s
        wait_for(lambda: rig.now_s > began_s + 40)
        rig.speed = 1
        page.get_by_role("button", name="Stop").click()
        expect(body).to_contain_text("steps for “<i>No insole”")

        for path, words in ((tmp_path / "notes.txt", "not a known recording"), (even, "Kept")):
            page.get_by_text("Add a walk from a file").click()
            page.locator("#from-file").get_by_label("Condition").fill("Insole left")
            page.get_by_label("Recording").set_input_files(path)
            page.get_by_role("button", name="Add", exact=True).click()
            expect(page.locator("#said")).to_contain_text(words)
        expect(body).to_contain_text("“Insole left” gives the most even steps")
        expect(page.locator(".chart")).to_have_count(6)
        assert page.locator("i").count() == 0
        page.set_viewport_size({"width": 360, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

        page.on("dialog", lambda dialog: dialog.accept())
        page.get_by_text("The walks (2)").click()
        page.get_by_role("button", name="Remove").first.click()
        expect(page.locator(".chart")).to_have_count(3)
