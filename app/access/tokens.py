"""The short-lived tokens that the operator's backend hands to a subscriber's app."""

from dataclasses import dataclass
from datetime import UTC, datetime

import jwt
from cachetools import LRUCache

from app.access.caller import Unauthenticated
from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.core.text import within

ISSUER = "esim-gateway"
DEFAULT_TTL_SECONDS = 3600
MAX_TTL_SECONDS = 30 * 86400
EXPIRED = "The token has expired."
_REMEMBERED = 10_000
_ALGORITHM = "HS256"


class RefusedToken(Unauthenticated):
    """The cause is for the operator's log. The caller is told less."""

    def __init__(self, cause: str, message: str = "The API key or token is not valid.") -> None:
        super().__init__(message)
        self.cause = cause


@dataclass(frozen=True, slots=True)
class Grant:
    """When a token's bearer was let in, if it says, and until when."""

    since: datetime | None
    expires_at: datetime

    def is_later_than(self, moment: datetime) -> bool:
        return self.since is not None and self.since > moment


def moment_of(claim: object) -> datetime | None:
    return datetime.fromtimestamp(claim, UTC) if isinstance(claim, int | float) else None


class Tokens:
    def __init__(self, secret: str | None) -> None:
        self._secret = secret
        # An app sends the same token again and again, and checking one is a tenth of a request.
        self._verified: LRUCache[str, tuple[str, Grant]] = LRUCache(_REMEMBERED)

    def issue(self, subscriber_id: str, ttl_seconds: int | None) -> tuple[str, datetime]:
        if self._secret is None:
            message = "Set ESIM_TOKEN_SECRET to issue subscriber tokens."
            raise Refusal(ErrorCode.NOT_SUPPORTED, message)
        ttl = within(ttl_seconds, "ttlSeconds", 1, MAX_TTL_SECONDS, DEFAULT_TTL_SECONDS)
        expires_at = clock.in_seconds(ttl).replace(microsecond=0)
        # With its fraction, so that a token issued straight after a revocation is good.
        issued_at = clock.now().timestamp()
        claims = {"iss": ISSUER, "sub": subscriber_id, "iat": issued_at, "exp": expires_at}
        return jwt.encode(claims, self._secret, _ALGORITHM), expires_at

    def verify(self, token: str) -> tuple[str, Grant] | None:
        """With the subscriber's id. None if it is not of our kind, as an identity provider's is."""
        known = self._verified.get(token)
        if known and known[1].expires_at > clock.now():
            return known
        if self._secret is None:
            return None
        try:
            claims = jwt.decode(
                token,
                self._secret,
                [_ALGORITHM],
                {"require": ["exp", "sub"], "verify_iat": False},  # another machine's clock set it
                issuer=ISSUER,
            )
        except jwt.ExpiredSignatureError:
            raise RefusedToken("it has expired", EXPIRED) from None
        except jwt.InvalidSignatureError:
            raise RefusedToken("it was not signed with ESIM_TOKEN_SECRET") from None
        except jwt.InvalidTokenError:
            return None
        grant = Grant(moment_of(claims.get("iat")), datetime.fromtimestamp(claims["exp"], UTC))
        verified = self._verified[token] = (claims["sub"], grant)
        return verified
