from playwright.sync_api import expect

from stridehub.ward.messages import encode
from tests.support.broker import Mosquitto, client
from tests.support.browsing import WIDTHS, faults, follow
from tests.support.station import station, status


def test_the_rooms_come_in_order_of_need_as_they_change(tmp_path, page):
    def say(number, **changes):
        with client(mosquitto.broker(f"room-{number}")) as (hub, _):
            body = status(f"Room {number}", name="<b>Ben") | changes
            hub.publish(f"stridehub/room-{number}/status", encode(body), True).wait_for_publish()

    logins = ["ward", "room-9", "room-10", "room-11"]
    with (
        Mosquitto(tmp_path / "broker", logins) as mosquitto,
        station(tmp_path / "ward", mosquitto.broker("ward")) as ward,
    ):
        page.goto(ward.url)
        assert faults(page) == []
        for number in (10, 9, 11):
            say(number)
        expect(page.locator(".place")).to_have_text(["Room 9", "Room 10", "Room 11"])
        say(10, online=False)
        say(11, wearers=status(need="alert", sentence="Walking less than usual")["wearers"])
        expect(page.locator(".place")).to_have_text(["Room 11", "Room 10", "Room 9"])
        expect(page.locator(".sentence")).to_contain_text(
            ["less than", "Hub silent for", "as usual"]
        )
        expect(page.locator(".row").first).to_have_attribute(
            "href", "https://room-2.local:8080/wearers/1"
        )
        for width in WIDTHS.values():
            page.set_viewport_size({"width": width, "height": 800})
            assert (faults(page), page.locator("b").count()) == ([], 0)
        follow(page, "Set-up")
        assert faults(page) == []
