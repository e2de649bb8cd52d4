import zipfile

from playwright.sync_api import expect

from stridehub.simulator.cast import CAST
from tests.support.processes import wait_for
from tests.support.rig import ONE_CUE, Rig, enrol

NAME = 'Cleo <b>"O\'Hara"</b>'


def test_a_physiotherapist_enrols_a_wearer_from_start_to_first_cue(tmp_path, page):
    def press(words, within=page):
        within.get_by_role("button", name=words, exact=True).click()

    enrol(tmp_path, NAME, model=None)
    with Rig(tmp_path) as rig, rig.acting(CAST[2]):
        page.goto(rig.hub.url)
        body = page.locator("body")
        page.get_by_role("link", name="Enrol").click()
        form = page.locator("#posture")
        form.get_by_label("Resident", exact=False).first.select_option(NAME)
        form.get_by_label("The resident agrees").check()
        press("Start", form)

        rig.speed = 0.2
        press("Record", page.locator("#slouched"))
        expect(body).to_contain_text("Get ready")
        press("Stop")
        expect(body).to_contain_text("Nothing was kept")
        rig.speed = 30
        for step in ("#slouched", "#upright"):
            press("Record", page.locator(step))
            expect(page.locator(step)).to_contain_text("✓ 60 s")
        expect(body).to_contain_text("Every sensor responds")

        page.get_by_text("Or train on a laptop").click()
        with page.expect_download() as download:
            page.get_by_role("link", name="Download the recordings").click()
        with zipfile.ZipFile(download.value.path()) as archive:
            assert archive.namelist() == ["slouched-1.csv", "upright-1.csv", "README.txt"]
        rig.speed = 2
        press("Train on this hub")
        expect(body).to_contain_text("It passed its test")
        expect(body).to_contain_text("On simulated walking that it had not learned from")
        assert rig.pin_states == [False]
        press("Accept")
        expect(page.locator("#said")).to_contain_text(f"{NAME} now has posture model 1")

        page.get_by_label("Through").select_option("bedside")
        press("Save, and turn cues on")
        expect(page.locator("#said")).to_contain_text("are on, through bedside")
        rig.speed = 30
        wait_for(lambda: rig.pin_states[:5] == ONE_CUE)
        rig.speed = 1
        page.get_by_role("link", name="Wearers").click()
        expect(page.locator(".row")).to_contain_text("1 cue today")
        assert page.locator("b").count() == 0
