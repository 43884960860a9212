"""The zones and templates that the sandbox starts with."""

import math
from decimal import Decimal
from typing import Any

from app.sandbox.esimtech.platform import GB, Platform
from app.sandbox.esimtech.records import Template, Zone
from app.sandbox.world import COUNTRIES, REGIONS

_CHEAP_PER_GB = Decimal("1.3")


def seed_catalog(platform: Platform) -> None:
    zones = {each.name: platform.add_zone(each.name, [each]) for each in COUNTRIES.values()}
    for zone in zones.values():
        add_plan(platform, zone, 1, 7)
        if zone.countries[0].usd_per_gb <= _CHEAP_PER_GB:
            add_plan(platform, zone, 5, 30)
    for region, countries in REGIONS.items():
        zones[region] = platform.add_zone(region, countries)
        add_plan(platform, zones[region], 3, 15)
        add_plan(platform, zones[region], 10, 30)
    europe = zones["Europe"]
    add_plan(platform, europe, 0, 10, name="Europe Unlimited 10d", cost=Decimal("29.99"))
    add_plan(platform, europe, 20, 30, name="Europe 20GB monthly", recurring=True)
    add_plan(
        platform, zones["Italy"], 3, 30, name="Italy 3GB monthly", recurring=True, occurrences=6
    )
    add_plan(platform, zones["Egypt"], 20, 30, cost=None)
    add_plan(platform, zones["France"], 2, 14, deleted=True)


def add_plan(platform: Platform, zone: Zone, gigabytes: int, days: int, **fields: Any) -> Template:
    dearest = max(country.usd_per_gb for country in zone.countries)
    usual = {
        "name": f"{zone.name} {gigabytes}GB {days}d",
        "cost": math.ceil(dearest * gigabytes * Decimal("1.5")) + Decimal("0.99"),
    }
    return platform.add_template(zone=zone, size=gigabytes * GB, days=days, **usual | fields)
