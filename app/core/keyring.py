"""Encrypts the secrets that are stored, with the keys of ESIM_ENCRYPTION_KEY."""

import base64
import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar, overload

from cryptography.fernet import Fernet

T = TypeVar("T")

# In place of the first key, it has secrets stored as they are, which turns encryption off again.
NO_KEY = "none"
ENCRYPTED = "fernet:"
_URL_SAFE = str.maketrans("+/", "-_")  # openssl prints the one alphabet, and Fernet takes the other


class UnknownKey(Exception):
    """A secret was encrypted with a key that this gateway has not been given."""


@dataclass(frozen=True, slots=True)
class StoredSecret:
    """A secret as the database has it. Few reads need it, so only `Keyring.reveal` decrypts."""

    stored: str = field(repr=False)


def prefix_for(key_id: str) -> str:
    """A stored value names its key, so that SQL can find the rows that a key still protects."""
    return f"{ENCRYPTED}{key_id}:"


class Keyring:
    """The first key encrypts, and every key decrypts. With none, secrets are stored as they are."""

    def __init__(self, keys: Sequence[str] = ()) -> None:
        """Raises ValueError for text that is not a Fernet key."""
        keys = [key.translate(_URL_SAFE) for key in map(str, keys)]
        self._fernets = {_id_of(key): Fernet(key) for key in keys if key != NO_KEY}
        self.key_ids = frozenset(self._fernets)
        self.current_id = _id_of(keys[0]) if keys and keys[0] != NO_KEY else None

    def conceal(self, text: str) -> str:
        if self.current_id is None:
            return text
        token = self._fernets[self.current_id].encrypt(text.encode())
        return prefix_for(self.current_id) + token.decode()

    @overload
    def reveal(self, value: StoredSecret) -> str: ...
    @overload
    def reveal(self, value: StoredSecret | None) -> str | None: ...
    @overload
    def reveal(self, value: T) -> T: ...
    def reveal(self, value: object) -> object:
        """The text of a stored secret. Any other value is returned as it is."""
        if not isinstance(value, StoredSecret):
            return value
        if not value.stored.startswith(ENCRYPTED):
            return value.stored
        key_id, _, token = value.stored.removeprefix(ENCRYPTED).partition(":")
        if key_id not in self._fernets:
            raise UnknownKey(f"ESIM_ENCRYPTION_KEY lacks the key with id {key_id}")
        return self._fernets[key_id].decrypt(token).decode()


def _id_of(key: str) -> str:
    return hashlib.sha256(base64.urlsafe_b64decode(key)).hexdigest()[:8]
