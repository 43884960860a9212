"""Signing in with the app's own identity providers: their JWTs, checked against published keys."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

import jwt
from sqlalchemy import bindparam
from sqlmodel import col, select

from app.access.issuers import ALGORITHMS, Issuer, KeySet
from app.access.tokens import EXPIRED, Grant, RefusedToken, moment_of
from app.core import clock
from app.core.errors import InvalidInput
from app.infra.database import Database
from app.infra.prepared import Prepared
from app.subscribers.directory import Details
from app.subscribers.logins import login_digest
from app.subscribers.signup import Signup
from app.subscribers.tables import Login, Subscriber

_CLOCK_SKEW_SECONDS = 30
_KEYS_LAST_SECONDS = 600
_LEAST_GAP_SECONDS = 5  # so that tokens with made-up key ids cannot make us hammer the issuer
_BY_LOGIN = Prepared(
    Subscriber,
    select(Subscriber)
    .join(Login, col(Login.subscriber_id) == Subscriber.id)
    .where(col(Login.digest) == bindparam("digest")),
)


class LoginUnavailable(Exception):
    """The issuer's keys cannot be had, so a token can be neither accepted nor refused."""


@dataclass(frozen=True, slots=True)
class Identity:
    """Who a verified token says that its bearer is."""

    issuer: str
    subject: str
    details: Details
    grant: Grant


class IdentityProviders:
    def __init__(self, issuers: Sequence[Issuer], db: Database, signup: Signup) -> None:
        self._db = db
        self._signup = signup
        self._issuers = {issuer.url: (issuer, KeySet(issuer)) for issuer in issuers}

    async def verify(self, token: str) -> Identity:
        try:
            return await self._verify(token)
        except jwt.ExpiredSignatureError:
            raise RefusedToken("it has expired", EXPIRED) from None
        except (jwt.PyJWTError, ValueError, TypeError, OverflowError, OSError) as error:
            raise RefusedToken(f"it does not pass as a JWT: {str(error)[:100]}") from None

    async def account_of(self, identity: Identity) -> Subscriber | None:
        """Only a sign-in that is later than an erasure starts a new account."""
        wanted = {"digest": login_digest(identity.issuer, identity.subject)}
        known = next(iter(await self._db.fetch(_BY_LOGIN, wanted)), None)
        if known and not (known.erased_at and identity.grant.is_later_than(known.erased_at)):
            return known
        await self._signup.sign_up(identity.issuer, identity.subject, identity.details, known)
        return next(iter(await self._db.fetch(_BY_LOGIN, wanted)), None)

    async def _verify(self, token: str) -> Identity:
        unverified = jwt.decode_complete(token, options={"verify_signature": False})
        header, named = unverified["header"], str(unverified["payload"].get("iss"))
        # Google writes its own name with and without the scheme.
        found = self._issuers.get(named) or self._issuers.get(f"https://{named}")
        if found is None:
            raise RefusedToken(f"no configured issuer is {named[:200]!r}")
        issuer, keys = found
        if (algorithm := str(header.get("alg"))) not in ALGORITHMS:
            raise RefusedToken(f"its algorithm is {algorithm[:20]!r}")
        claims = await _signed_claims(token, keys, header.get("kid"), algorithm)

        expires_at = datetime.fromtimestamp(float(claims["exp"]), UTC)
        if expires_at <= clock.now():  # the leeway is for tokens from a fast clock
            raise jwt.ExpiredSignatureError
        # Cognito's access tokens name the app in client_id, and have no aud.
        audience = claims.get("aud", claims.get("client_id"))
        listed = audience if isinstance(audience, list) else [audience]
        if issuer.audiences.isdisjoint(map(str, filter(None, listed))):
            raise RefusedToken(f"issuer {issuer.name} has no audience {str(audience)[:200]!r}")
        if _usable(claims, "sub", "external_id") != claims["sub"]:
            message = "The token's subject cannot be used as an id."
            raise RefusedToken("its subject is blank, too long or not text", message)
        # An app refreshes its token unasked, so that is no sign of a person signing in.
        times = (moment_of(claims.get(name)) for name in ("auth_time", "iat", "nbf"))
        details = Details(None, _usable(claims, "name", "name"), _usable(claims, "email", "email"))
        grant = Grant(next(filter(None, times), None), expires_at)
        return Identity(issuer.name, claims["sub"], details, grant)


async def _signed_claims(token: str, keys: KeySet, key_id: object, algorithm: str) -> Any:
    def with_keys_in_hand() -> dict[str, Any] | None:
        for key in keys.candidates(key_id, algorithm):
            try:
                return jwt.decode(
                    token,
                    key,
                    [algorithm],
                    {"require": ["exp", "sub"], "verify_aud": False},
                    leeway=_CLOCK_SKEW_SECONDS,
                )
            except jwt.InvalidSignatureError:
                if key_id is not None and key.key_id == key_id:
                    raise RefusedToken("its signature is wrong") from None
        return None

    if not keys.is_refreshing:
        await keys.refresh(older_than=_KEYS_LAST_SECONDS)
    if claims := with_keys_in_hand():
        return claims
    await keys.refresh(older_than=_LEAST_GAP_SECONDS)  # the issuer may have a new key
    if claims := with_keys_in_hand():
        return claims
    if keys.is_unavailable:
        raise LoginUnavailable
    raise RefusedToken(f"no published {algorithm} key fits it; its kid is {str(key_id)[:100]!r}")


def _usable(claims: dict[str, Any], claim: str, detail: str) -> str | None:
    """A name or email that we would refuse is left out; it must not stop a login."""
    value = claims.get(claim)
    try:
        parsed = Details.parse(**{detail: value if isinstance(value, str) else None})
    except InvalidInput:
        return None
    return str(getattr(parsed, detail) or "") or None
