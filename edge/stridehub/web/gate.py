"""Who is signed in, and who must wait. It lives in memory, so a restart signs everyone out."""

import hashlib
import hmac
import secrets
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from stridehub.errors import InputError
from stridehub.store.accounts import Account, account_key
from stridehub.store.passwords import is_right
from stridehub.web.words import counted

WINDOW_S = 600.0
# Wrong passwords within that. The wider limits are higher, so that one person's slips lock out
# neither a shared tablet nor that name everywhere.
MOST_FOR_BOTH, MOST_FOR_A_NAME, MOST_FROM_AN_ADDRESS = 5, 15, 25
LONGEST_SESSION_S = 24 * 3600.0
MOST_SESSIONS = 200


class TooManyAttemptsError(InputError):
    pass


@dataclass
class _Session:
    account: Account
    began_s: float
    used_s: float


@dataclass(frozen=True)
class _Attempt:
    target: str
    address: str
    time_s: float


class Gate:
    def __init__(
        self,
        accounts: Callable[[], Mapping[str, Account]],
        monotonic_s: Callable[[], float],
        idle_s: float,
    ) -> None:
        self.accounts, self.idle_s = accounts, idle_s
        self._monotonic_s = monotonic_s
        self._lock = threading.Lock()
        self._sessions: dict[bytes, _Session] = {}  # by the digest of a secret
        self._attempts: list[_Attempt] = []
        # A Pi takes seconds to check a hash, and a program sends its password every time.
        self._proofs: dict[str, bytes] = {}
        self._proof_key = secrets.token_bytes(32)

    def check(self, name: str, password: str, address: str) -> Account | None:
        account, now_s = self.accounts().get(account_key(name)), self._monotonic_s()
        # By the hash, so that a new password ends the wait.
        target = account.password_hash if account else _digest(account_key(name)).hex()
        attempt = _Attempt(target, address, now_s)
        with self._lock:  # counted first, or many guesses could be made at once
            self._attempts = [each for each in self._attempts if now_s - each.time_s < WINDOW_S]
            self._refuse_too_many(attempt)
            self._attempts.append(attempt)
        proof = hmac.digest(self._proof_key, _digest(password), "sha256")
        is_known = hmac.compare_digest(self._proofs.get(target, b""), proof)
        if not (is_known or is_right(password, account.password_hash if account else None)):
            return None
        with self._lock:
            self._proofs[target] = proof
            self._attempts = [
                each for each in self._attempts if (each.target, each.address) != (target, address)
            ]
        return account

    def admit(self, account: Account) -> str:
        """Begin a session, and return the secret that stands for it."""
        secret, now_s = secrets.token_urlsafe(32), self._monotonic_s()
        with self._lock:
            self._sessions[_digest(secret)] = _Session(account, now_s, now_s)
            if len(self._sessions) > MOST_SESSIONS:
                del self._sessions[min(self._sessions, key=lambda k: self._sessions[k].used_s)]
        return secret

    def account_of(self, secret: str, active: bool) -> Account | None:
        """Only an `active` request, one that a person made, puts off the idle sign-out."""
        now_s = self._monotonic_s()
        with self._lock:
            session = self._sessions.get(_digest(secret))
            if (
                session is None
                or now_s - session.used_s >= self.idle_s
                or now_s - session.began_s >= LONGEST_SESSION_S
                or self.accounts().get(account_key(session.account.name)) != session.account
            ):
                self._sessions.pop(_digest(secret), None)
                return None
            if active:
                session.used_s = now_s
            return session.account

    def dismiss(self, secret: str) -> None:
        with self._lock:
            self._sessions.pop(_digest(secret), None)

    def _refuse_too_many(self, new: _Attempt) -> None:
        for_name = [each for each in self._attempts if each.target == new.target]
        waits_s = [
            earlier[-most].time_s + WINDOW_S - new.time_s
            for most, earlier in (
                (MOST_FOR_BOTH, [each for each in for_name if each.address == new.address]),
                (MOST_FOR_A_NAME, for_name),
                (MOST_FROM_AN_ADDRESS, [a for a in self._attempts if a.address == new.address]),
            )
            if len(earlier) >= most
        ]
        if waits_s:
            wait = counted(-int(-max(waits_s) // 60), "minute")
            raise TooManyAttemptsError(
                f"Too many wrong passwords. Try again in {wait}, or ask a manager for a new one."
            )


def _digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode(errors="replace")).digest()
