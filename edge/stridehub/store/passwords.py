"""Passwords: which will do, and their hashes."""

import threading
import unicodedata

from werkzeug.security import check_password_hash, generate_password_hash

from stridehub.errors import InputError

SHORTEST, LONGEST = 10, 200
LEAST_DIFFERENT_LETTERS = 5
METHOD = "scrypt:16384:8:5"  # of the settings that OWASP rates alike, the one that takes 16 MB
_one_at_a_time = threading.Lock()  # or several sign-ins at once could fill a small Pi's memory


def hash_password(password: str, account: str) -> str:
    password = _tidy(password)
    if not SHORTEST <= len(password) <= LONGEST:
        raise InputError(f"A password needs {SHORTEST} to {LONGEST} characters. Try three words.")
    if (
        len(set(password)) < LEAST_DIFFERENT_LETTERS
        or password.casefold() in f"{account.casefold()} 01234567890 qwertyuiop password123"
    ):
        raise InputError("That password is too easy to guess. Try three unrelated words.")
    with _one_at_a_time:
        return generate_password_hash(password, METHOD)


def is_right(password: str, password_hash: str | None) -> bool:
    """With no hash it takes as long, so that timing tells nobody which accounts there are."""
    with _one_at_a_time:
        return check_password_hash(password_hash or f"{METHOD}$salt$", _tidy(password))


def _tidy(password: str) -> str:
    """One tablet sends ë as one character, and another as two."""
    return unicodedata.normalize("NFKC", password.encode(errors="replace").decode())
