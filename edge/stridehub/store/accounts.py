"""Who may sign in. A password reaches the database only as its hash."""

from dataclasses import dataclass

from sqlite_utils import Database

from stridehub.documents import did_you_mean
from stridehub.errors import InputError
from stridehub.store.roster import check_name, tidy_name


@dataclass(frozen=True)
class Account:
    name: str
    password_hash: str
    manager: bool  # may erase wearers, and manage accounts


def account_key(name: str) -> str:
    return tidy_name(name).casefold()


def load_accounts(db: Database) -> dict[str, Account]:
    """By `account_key`."""
    rows = db.execute("SELECT name, password_hash, manager FROM accounts ORDER BY name")
    return {
        account_key(name): Account(name, hashed, bool(manager)) for name, hashed, manager in rows
    }


def add_account(db: Database, account: str, password_hash: str, manager: bool = False) -> str:
    name, accounts = check_name(account), load_accounts(db)
    if name.startswith("("):
        raise InputError("An account's name cannot start with a bracket.")
    if taken := accounts.get(account_key(name)):
        raise InputError(f"There is already an account called {taken.name}. Choose another name.")
    manager = manager or not accounts
    db.execute("INSERT INTO accounts VALUES (?, ?, ?)", [name, password_hash, manager])
    first = "" if accounts else " From now on, the page asks everyone to sign in."
    return f"Added the account {name}{', a manager' * manager}.{first}"


def set_password(db: Database, account: str, password_hash: str) -> str:
    name = _require(db, account).name
    db.execute("UPDATE accounts SET password_hash = ? WHERE name = ?", [password_hash, name])
    return f"Changed {name}'s password, and signed them out everywhere."


def remove_account(db: Database, account: str) -> str:
    """One manager always remains, so a hub that listens on the network is never left open."""
    leaving = _require(db, account)
    if [each for each in load_accounts(db).values() if each.manager] == [leaving]:
        raise InputError(f"{leaving.name} is the only manager. Add another first.")
    db.execute("DELETE FROM accounts WHERE name = ?", [leaving.name])
    return f"Removed the account {leaving.name}."


def _require(db: Database, name: str) -> Account:
    accounts = load_accounts(db)
    if account_key(name) not in accounts:
        hint = did_you_mean(name, [each.name for each in accounts.values()])
        raise InputError(f"No account is called {name!r}. {hint}")
    return accounts[account_key(name)]
