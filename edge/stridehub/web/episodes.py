"""The page on which a clinician marks episodes, and compares them."""

from flask import Blueprint, render_template, request
from werkzeug import Response

from stridehub.store.episodes import episodes_of
from stridehub.web.backend import Backend
from stridehub.web.episode_view import MOST_COMPARED, compare_episodes, episode_dates
from stridehub.web.replies import Notices
from stridehub.web.wearer import heading


def episode_pages(hub: Backend, notices: Notices) -> Blueprint:
    pages = Blueprint("episodes", __name__, url_prefix="/wearers/<int:number>/episodes")
    pages.add_app_template_filter(episode_dates)

    @pages.get("")
    def overview(number: int) -> str:
        top, asked = heading(hub, number), request.args.getlist("compare", int)
        episodes = hub.read(lambda db: episodes_of(db, number))
        chosen = [each for each in episodes if each["id"] in asked] or episodes[-2:]
        comparison = hub.read(lambda db: compare_episodes(db, chosen[:MOST_COMPARED], hub.today()))
        return render_template(
            "episodes.html", **top, episodes=episodes, comparison=comparison, most=MOST_COMPARED
        )

    @pages.post("")
    def add(number: int) -> Response:
        day, last_day, start, end = (
            request.form.get(key, "").strip() for key in ("day", "last_day", "start", "end")
        )
        first, last = day, last_day or day
        if start or end:
            first, last = f"{first}T{start}", f"{last}T{end}"
        marked = {"title": request.form.get("title", ""), "first": first, "last": last}
        return notices.attempt(
            lambda: hub.change("add_episode", name=hub.name_of(number), **marked),
            ".overview",
            number=number,
        )

    @pages.post("/<int:episode_id>/remove")
    def remove(number: int, episode_id: int) -> Response:
        return notices.attempt(
            lambda: hub.change("remove_episode", name=hub.name_of(number), episode_id=episode_id),
            ".overview",
            number=number,
        )

    return pages
