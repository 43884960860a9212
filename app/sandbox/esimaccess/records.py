"""An eSIM, and how the query shows it."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from app.sandbox.books import Sale
from app.sandbox.esimaccess.catalog import DAYS_TO_START, Package
from app.sandbox.esimaccess.dialect import now, stamp


@dataclass(frozen=True, slots=True)
class Held:
    package: Package
    days: int
    at: datetime

    @property
    def volume(self) -> int:
        return self.package.volume * (self.days if self.package.is_day_pass else 1)


@dataclass(slots=True, kw_only=True)
class Esim:
    number: str  # esimTranNo
    order_no: str
    key: str
    iccid: str
    matching_id: str
    held: list[Held]
    sale: Sale
    allocated: bool = False
    suspended: bool = False
    ended: str | None = None  # CANCEL or REVOKE
    lapsed: bool = False
    profile: str = "RELEASED"  # smdpStatus
    installed_at: datetime | None = None
    activated_at: datetime | None = None
    used: int = 0
    inbox: list[str] = field(default_factory=list)

    @property
    def package(self) -> Package:
        return self.held[0].package

    @property
    def ordered_at(self) -> datetime:
        return self.held[0].at

    @property
    def volume(self) -> int:
        return sum(each.volume for each in self.held)

    @property
    def days(self) -> int:
        return sum(each.days for each in self.held)

    @property
    def runs_out(self) -> bool:
        """A pass that only slows down goes on, however much it has carried."""
        return self.package.data_type in (1, 3)

    @property
    def expires_at(self) -> datetime:
        """Before activation, the deadline to start."""
        if self.activated_at is None:
            return self.ordered_at + timedelta(days=DAYS_TO_START)
        return self.activated_at + timedelta(days=self.days)

    @property
    def status(self) -> str:
        if self.ended:
            return self.ended
        if self.lapsed or self.expires_at <= now():
            return "USED_EXPIRED" if self.activated_at else "UNUSED_EXPIRED"
        if self.suspended:
            return "SUSPENDED"
        if self.activated_at is None:
            return "GOT_RESOURCE"
        return "USED_UP" if self.runs_out and self.used >= self.volume else "IN_USE"

    @property
    def is_live(self) -> bool:
        return self.status in ("GOT_RESOURCE", "IN_USE", "USED_UP")

    @property
    def activation_code(self) -> str:
        return f"LPA:1$smdp.esimaccess.example${self.matching_id}"

    def names(self) -> dict[str, Any]:
        return {
            "esimTranNo": self.number,
            "orderNo": self.order_no,
            "transactionId": self.key,
            "iccid": self.iccid,
        }

    def totals(self) -> dict[str, Any]:
        return {
            "expiredTime": stamp(self.expires_at),
            "totalVolume": self.volume,
            "totalDuration": self.days,
            "orderUsage": self.used,
        }

    def view(self) -> dict[str, Any]:
        return {
            **self.names(),
            **self.totals(),
            **self.package.terms(),
            "imsi": f"00101{self.iccid[-10:]}",
            "msisdn": "",
            "ac": self.activation_code,
            "qrCodeUrl": f"https://qr.esimaccess.example/{self.number}.png",
            "shortUrl": f"https://qr.esimaccess.example/{self.number}",
            "apn": "sandboxdata",
            "pin": "",
            "puk": "",
            "eid": f"89{self.number:0>30}" if self.installed_at else "",
            "esimStatus": self.status,
            "smdpStatus": self.profile,
            "activateTime": stamp(self.activated_at),
            "installationTime": stamp(self.installed_at),
            "durationUnit": "DAY",
            "packageList": [
                {
                    "packageCode": each.package.code,
                    "slug": each.package.slug,
                    "packageName": each.package.name,
                    "volume": each.volume,
                    "duration": each.days,
                    "locationCode": each.package.area.code,
                    "createTime": stamp(each.at),
                }
                for each in self.held
            ],
        }
