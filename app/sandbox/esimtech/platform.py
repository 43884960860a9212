"""The reseller's state, and the rules that the API and the control API share."""

import bisect
import itertools
from collections.abc import Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from random import Random
from typing import Any, TypeVar

from app.sandbox.books import Books, Sale
from app.sandbox.esimtech.records import (
    NOT_FOUND,
    STOCK_ACCOUNT_ID,
    Account,
    Package,
    Refuse,
    Series,
    Session,
    Subscriber,
    Template,
    Zone,
    now,
)
from app.sandbox.world import Country

T = TypeVar("T")

GB = 2**30
_BATCH = "8999040000001"
_WHOLESALE_SHARE = Decimal("0.6")


class Platform:
    def __init__(self, random: Random) -> None:
        self.books = Books("EUR", Decimal(50_000))
        self.accounts = {
            STOCK_ACCOUNT_ID: Account(STOCK_ACCOUNT_ID, "Travel stock", Decimal(2500), True),
            41: Account(41, "Staff", Decimal(0), False),
        }
        self.zones: dict[int, Zone] = {}
        self.templates: dict[int, Template] = {}
        self.subscribers: dict[int, Subscriber] = {}
        self.by_iccid: dict[str, Subscriber] = {}
        self.packages: dict[int, Package] = {}
        self._iccids: list[str] = []  # sorted, when it is as long as `by_iccid`
        self._random = random
        self._package_ids = itertools.count(9001)
        self._series_ids = itertools.count(301)

    def add_zone(self, name: str, countries: list[Country]) -> Zone:
        zone = Zone(len(self.zones) + 1, name, countries)
        self.zones[zone.id] = zone
        return zone

    def add_template(self, **fields: Any) -> Template:
        template = Template(id=501 + len(self.templates), **fields)
        self.templates[template.id] = template
        return template

    def add_subscriber(self, at: datetime) -> Subscriber:
        number = 1001 + len(self.subscribers)
        # Reversed, the serial spreads over the prefixes, so a split list has even parts.
        body = _BATCH + f"{number:06}"[::-1]
        subscriber = Subscriber(
            id=number,
            iccid=body + _check_digit(body),
            matching_id=f"TEST-{self._random.getrandbits(48):012X}",
            msisdn=f"999{number:09}",
            created_at=at,
            history=[(at, "Active")],
        )
        self.subscribers[number] = self.by_iccid[subscriber.iccid] = subscriber
        return subscriber

    def subscribers_under(self, iccid_prefix: str) -> list[Subscriber]:
        """Oldest first."""
        if len(self._iccids) != len(self.by_iccid):
            self._iccids = sorted(self.by_iccid)
        start, end = (bisect.bisect_left(self._iccids, iccid_prefix + last) for last in ("", "~"))
        return sorted(map(self.by_iccid.__getitem__, self._iccids[start:end]), key=lambda s: s.id)

    def subscriber(self, key: str, value: Any) -> Subscriber:
        if key == "subscriberId":
            return find(self.subscribers, value, "Subscriber")
        if key == "iccid":
            return find(self.by_iccid, value, "Subscriber")
        name = {"multiImsi": "imsi", "activationCode": "matching_id"}.get(key, key)
        index = {getattr(each, name): each for each in self.subscribers.values()}
        return find(index, value, "Subscriber")

    def assign(
        self,
        subscriber: Subscriber,
        template: Template,
        start: datetime | None,
        *,
        series: Series | None = None,
        seeded: bool = False,
    ) -> Package:
        """With no start, the package waits for its first use. Nothing is charged until then."""
        package_id = next(self._package_ids)
        sale = Sale(
            reference=str(package_id),
            kind="top_up" if subscriber.sold_at else "purchase",
            state="delivered",
            package=str(template.id),
            iccid=subscriber.iccid,
            charged=Decimal(0),
            seeded=seeded,
        )
        package = Package(
            id=package_id,
            holder=subscriber,
            template=template,
            size=template.size,
            days=template.days,
            priority=max((each.priority for each in subscriber.packages), default=0) + 1,
            assigned_at=min(start or now(), now()),
            sale=sale,
            series=series,
        )
        if start:
            _start(package, start)
        if series:
            series.instalments += 1
        subscriber.sold_at = subscriber.sold_at or package.assigned_at
        subscriber.become("Active")
        subscriber.packages.append(package)
        self.packages[package_id] = package
        self.books.sales.append(sale)
        return package

    def begin_series(self, subscriber: Subscriber, template: Template) -> Series:
        subscriber.series.append(Series(next(self._series_ids), template))
        return subscriber.series[-1]

    def delete(self, package: Package) -> None:
        package.holder.packages.remove(package)
        del self.packages[package.id]
        package.sale.state = "refunded"

    def draw(self, package: Package, size: int, country: Country | None, at: datetime) -> int:
        """Pass up to this many bytes, bill the reseller for them, and return how many passed."""
        size = min(size, package.size - package.used) if package.size else size
        if size:
            country = country or package.template.zone.countries[0]
            cost = round(country.usd_per_gb * _WHOLESALE_SHARE * size / GB, 4)
            if package.activated_at is None:
                _start(package, at)
            package.used += size
            package.holder.sessions.append(Session(at, country, size, cost, package.id))
            package.holder.installed_at = package.holder.installed_at or at
            package.holder.last_seen = at, country
            self.books.balance = max(self.books.balance - cost, Decimal(0))
        return size


def find(index: Mapping[Any, T], key: Any, noun: str) -> T:
    if key not in index:
        raise Refuse(NOT_FOUND, f"{noun} not found")
    return index[key]


def _start(package: Package, at: datetime) -> None:
    package.activated_at, package.expires_at = at, at + timedelta(days=package.days)


def _check_digit(digits: str) -> str:
    doubled = (int("0246813579"[int(digit)]) for digit in digits[::-2])
    return str(-(sum(doubled) + sum(map(int, digits[-2::-2]))) % 10)
