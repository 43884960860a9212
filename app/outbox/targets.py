"""Where a webhook may go. The address that is checked is the address that is connected to."""

import asyncio
import ipaddress
import re
import socket

import httpx

_MAX_URL_LENGTH = 2000
_LOOKUP_SECONDS = 5
_HOST = re.compile(rb"[\w.:-]+")
_NAT64 = ipaddress.ip_network("64:ff9b::/96")


class RefusedTarget(Exception):
    """Completes the sentence "The URL ..."."""


def parse_target(text: str, allow_private: bool) -> httpx.URL:
    try:
        url = httpx.URL(text)
        port = 443 if url.port is None else url.port
        usable = _HOST.fullmatch(url.raw_host) and 0 < port < 2**16 and len(text) <= _MAX_URL_LENGTH
    except (httpx.InvalidURL, ValueError):
        raise RefusedTarget("is not a URL") from None
    if not usable or url.scheme not in ("http", "https"):
        raise RefusedTarget("must be an https:// URL")
    if url.userinfo:
        raise RefusedTarget("must not hold a user or password")
    if url.scheme == "http" and not allow_private:
        raise RefusedTarget("must use https")
    return url


async def addresses_of(url: httpx.URL, allow_private: bool) -> list[str]:
    """Raises RefusedTarget if any address of the host is private, and OSError if it has none."""
    try:
        async with asyncio.timeout(_LOOKUP_SECONDS):
            found = await asyncio.get_running_loop().getaddrinfo(
                url.raw_host, None, type=socket.SOCK_STREAM
            )
    except UnicodeError:
        raise RefusedTarget("is not a URL") from None
    addresses = list(dict.fromkeys(str(entry[4][0]) for entry in found))
    if not allow_private and not all(map(is_public, addresses)):
        raise RefusedTarget("points at a private or loopback address")
    return addresses


def is_public(text: str) -> bool:
    address = ipaddress.ip_address(text)
    if isinstance(address, ipaddress.IPv6Address):
        inner = ipaddress.IPv4Address(int(address) % 2**32) if address in _NAT64 else None
        if embedded := inner or address.ipv4_mapped or address.sixtofour:
            return is_public(str(embedded))
        if address.is_site_local:
            return False
    return address.is_global and not address.is_multicast and not address.is_reserved
