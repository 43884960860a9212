"""The short-lived tokens that the operator's backend hands to a subscriber's app."""

from datetime import UTC, datetime

import jwt
from cachetools import LRUCache

from app.access.caller import Caller, Unauthenticated
from app.core import clock
from app.core.errors import ErrorCode, Refusal
from app.core.text import within

ISSUER = "esim-gateway"
DEFAULT_TTL_SECONDS = 3600
MAX_TTL_SECONDS = 30 * 86400
_REMEMBERED = 10_000
_ALGORITHM = "HS256"


class Tokens:
    def __init__(self, secret: str | None) -> None:
        self._secret = secret
        # An app sends the same token again and again, and checking one is a tenth of a request.
        self._verified: LRUCache[str, Caller] = LRUCache(_REMEMBERED)

    def issue(self, subscriber_id: str, ttl_seconds: int | None) -> tuple[str, datetime]:
        if self._secret is None:
            message = "Set ESIM_TOKEN_SECRET to issue subscriber tokens."
            raise Refusal(ErrorCode.NOT_SUPPORTED, message)
        ttl = within(ttl_seconds, "ttlSeconds", 1, MAX_TTL_SECONDS, DEFAULT_TTL_SECONDS)
        expires_at = clock.in_seconds(ttl).replace(microsecond=0)
        claims = {"iss": ISSUER, "sub": subscriber_id, "exp": expires_at}
        return jwt.encode(claims, self._secret, _ALGORITHM), expires_at

    def verify(self, token: str) -> Caller | None:
        """None if we did not sign it: it may still be the identity provider's."""
        known = self._verified.get(token)
        if known and known.expires_at and known.expires_at > clock.now():
            return known
        if self._secret is None:
            return None
        try:
            claims = jwt.decode(
                token, self._secret, [_ALGORITHM], {"require": ["exp", "sub"]}, issuer=ISSUER
            )
        except jwt.ExpiredSignatureError:
            raise Unauthenticated("The token has expired.") from None
        except jwt.InvalidTokenError:
            return None
        expires_at = datetime.fromtimestamp(claims["exp"], UTC)
        caller = Caller(claims["sub"], subscriber_id=claims["sub"], expires_at=expires_at)
        self._verified[token] = caller
        return caller
