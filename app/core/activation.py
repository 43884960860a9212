"""The SGP.22 activation code: `LPA:1$<SM-DP+ host>$<matching id>[$<OID>[$1]]`."""

from dataclasses import dataclass, field
from typing import Self
from urllib.parse import quote

_SCHEME = "LPA:"
_MAX_LENGTH = 512


@dataclass(frozen=True, slots=True)
class ActivationCode:
    """Whoever holds one can install the eSIM, so it stays out of `repr` and of errors."""

    text: str = field(repr=False)

    @classmethod
    def parse(cls, text: str) -> Self:
        """Keeps the case and any trailing fields; adds the scheme, which a QR code needs."""
        body = text.strip()
        if body[: len(_SCHEME)].upper() == _SCHEME:
            body = body[len(_SCHEME) :]
        fields = body.split("$")
        readable = body.isascii() and body.isprintable() and len(body) <= _MAX_LENGTH
        if not readable or len(fields) < 3 or fields[0] != "1" or not fields[1]:
            raise ValueError("not an activation code")
        return cls(_SCHEME + body)

    @property
    def smdp_address(self) -> str:
        return self.text.split("$")[1]

    @property
    def matching_id(self) -> str:
        return self.text.split("$")[2]

    @property
    def confirmation_code_required(self) -> bool:
        return self.text.split("$")[4:5] == ["1"]

    @property
    def apple_url(self) -> str:
        return self._install_link("esimsetup.apple.com")

    @property
    def android_url(self) -> str:
        return self._install_link("esimsetup.android.com")

    def _install_link(self, host: str) -> str:
        return f"https://{host}/esim_qrcode_provisioning?carddata={quote(self.text, safe=':$')}"
