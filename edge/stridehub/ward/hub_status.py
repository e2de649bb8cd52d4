"""What a hub tells the broker of itself: the first page's words, so that a ward shows the same."""

from typing import Any

from stridehub.web.glance import glance_view
from stridehub.web.words import Status


def status_body(status: Status, title: str, url: str) -> dict[str, Any]:
    view, uids = glance_view(status), {each["id"]: each["uid"] for each in status["wearers"]}
    return {
        "online": True,
        "title": title,
        "url": url,
        "faults": [line.text for line in view.notices if line.tone == "bad"],
        "wearers": {
            uids[row.id]: {
                "id": row.id,
                "name": row.name,
                "simulated": row.simulated,
                "need": row.need.kind,
                "sentence": row.need.sentence,
                "equipment": row.need.equipment,
            }
            for row in view.rows
        },
    }
