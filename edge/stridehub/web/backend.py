"""What the pages may use of the hub."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any, Protocol, TypeVar

from flask import g
from sqlite_utils import Database

from stridehub.errors import NotFoundError
from stridehub.store.records import Stamp
from stridehub.web.words import Status

NOBODY = "(not signed in)"

T = TypeVar("T")


class Reader(Protocol):
    def __call__(self, query: Callable[[Database], T]) -> T: ...


@dataclass(frozen=True)
class Backend:
    desk: Callable[..., Any]  # a request's name, then its arguments
    read: Reader  # on a connection that cannot write
    now: Callable[[], Stamp]

    def ask(self, request: str, /, **arguments: Any) -> Any:
        account = g.get("account")
        return self.desk(request, by=account.name if account else NOBODY, **arguments)

    def change(self, change: str, /, **arguments: Any) -> str:
        return str(self.ask("change", change=change, arguments=arguments))

    def today(self) -> date:
        return date.fromisoformat(self.now().day)

    def wearer(self, number: int, recent: bool = False) -> tuple[Status, Status]:
        """Their status, and the hub's."""
        status = self.ask("status", wearer_id=number, recent=recent)
        if not status["wearers"]:
            raise NotFoundError("There is no such wearer. They may have been erased.")
        return status["wearers"][0], status["hub"]

    def name_of(self, number: int) -> str:
        return str(self.wearer(number)[0]["name"])
