"""The secret in the address that a phone pushes to."""

import hashlib
import secrets

TOKEN_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # it is typed on a phone: none look alike
TOKEN_LENGTH = 20  # 99 bits


def new_token() -> str:
    return "".join(secrets.choice(TOKEN_LETTERS) for _ in range(TOKEN_LENGTH))


def token_digest(token: str) -> str:
    """Only this is stored, so that a copy of the database lets nobody push."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
