"""One method per operation, with its vendor and OCS request forms side by side."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from typing import Any

from app.core import clock
from app.providers.diagnostics import Traffic
from app.providers.errors import Garbled, Reason, Rejected
from app.providers.esimtech import endpoints, wire
from app.providers.esimtech.settings import Settings
from app.providers.http import Endpoint, ProviderHttp
from app.providers.memo import Memo
from app.providers.values import EsimRef
from app.providers.wire import as_list, parse, parse_each

_RESELLER_SECONDS = 600
_DAYS_PER_CALL = 7


class Client:
    def __init__(self, http: ProviderHttp, settings: Settings) -> None:
        self._http = http
        self._ocs = settings.dialect == "ocs"
        self._url = str(settings.base_url)
        self._usage_url = str(settings.usage_url or settings.base_url)
        self._reseller = Memo(self._load_reseller_id, _RESELLER_SECONDS)

    async def post(self, endpoint: Endpoint, params: Any) -> dict[str, Any]:
        """The whole reply, which `check` has found to be an object with status 0."""
        url = self._usage_url if endpoint in (endpoints.USAGE, endpoints.EVENTS) else self._url
        reply = await self._http.call(endpoint, json={endpoint.name: params}, url=url)
        return dict(reply.body)

    async def reseller_id(self) -> int:
        return await self._reseller.get()

    async def funds(self) -> wire.Funds:
        return parse(wire.Funds, await self._call(endpoints.RESELLER, {}))

    async def stock(self, account: int | None) -> list[wire.AccountStock]:
        """Of one account, or of all."""
        params = (
            {"resellerId": await self.reseller_id()} if account is None else {"accountId": account}
        )
        payload = await self._call(endpoints.STOCK, params)
        return [parse(wire.AccountStock, each) for each in entries(payload, "account")]

    async def sponsors(self) -> list[wire.Sponsor]:
        payload = await self._call(endpoints.SPONSORS, await self.reseller_id())
        return [parse(wire.Sponsor, each) for each in entries(payload, "sponsor")]

    async def templates(self) -> list[wire.Template]:
        payload = await self._call(endpoints.TEMPLATES, {})
        return parse_each(wire.Template, entries(payload, "template"), lambda each: each)

    async def raw_template(self, template: int) -> dict[str, Any]:
        """OCS only: the vendor's list takes no id."""
        payload = await self._call(endpoints.TEMPLATES, {"templateId": template})
        for row in entries(payload, "template"):
            if isinstance(row, dict) and row.get("prepaidpackagetemplateid") == template:
                return row
        raise Rejected(Reason.NOT_FOUND, "there is no such template")

    async def zones(self) -> list[wire.Zone]:
        reseller = await self.reseller_id()
        if self._ocs:
            zones = entries(await self._call(endpoints.ZONES, reseller))
        else:
            zones = []
            for profile in await self._network_profiles(reseller):
                with suppress(Rejected):  # a zone that a template needs is then read by itself
                    zones += entries(
                        await self._call(endpoints.ZONES, {"networkProfileId": profile})
                    )
        return parse_each(wire.Zone, zones, lambda each: each)

    async def operators(self, zone: int) -> list[wire.Operator]:
        payload = await self._call(endpoints.ZONE, {"locationZoneId": zone}, ocs=zone)
        return parse_each(wire.Operator, entries(payload, "operator"), lambda each: each)

    async def subscriber(self, esim: EsimRef) -> wire.Subscriber:
        return await self._subscriber(_id(esim))

    async def subscriber_with(self, iccid: str) -> wire.Subscriber:
        return await self._subscriber({"iccid": iccid})

    async def subscribers(self, account: int, iccid_prefix: str) -> wire.SubscriberList:
        params = {"accountId": account, **({"iccidPrefix": iccid_prefix} if iccid_prefix else {})}
        return parse(wire.SubscriberList, await self._call(endpoints.SUBSCRIBERS, params) or {})

    async def set_status(self, esim: EsimRef, status: str) -> None:
        await self._call(endpoints.SET_STATUS, _about(esim, newStatus=status))

    async def packages(self, esim: EsimRef) -> list[wire.Package]:
        """All or an error: a skipped entry could pass for an assignment that never landed."""
        payload = await self._call(endpoints.PACKAGES, _about(esim), ocs=_id(esim))
        return [parse(wire.Package, each) for each in entries(payload, "packages")]

    async def assign(self, esim: EsimRef, template: int) -> Any:
        return await self._call(endpoints.ASSIGN, _about(esim, packageTemplateId=template))

    async def assign_series(self, esim: EsimRef, template: int) -> Any:
        """Starting now, because a first instalment that starts later cannot be seen."""
        params = _about(esim, packageTemplateId=template)
        now = f"{clock.now():%Y-%m-%dT%H:%M:%S}"
        payload = await self._call(
            endpoints.ASSIGN_SERIES, params, ocs=params | {"startTimeUTC": now}
        )
        return payload.get("simInfo") if isinstance(payload, dict) else None

    async def set_blocked(self, package: int, blocked: bool) -> None:
        await self._call(
            endpoints.SET_PACKAGE_STATUS,
            {"subscriberPackageId": package, "newStatus": "INACTIVE" if blocked else "ACTIVE"},
            ocs={"subsPrepaidPackageId": package, "active": not blocked},
        )

    async def set_renewal(
        self, esim: EsimRef, package: int, renew: bool, series: int | None = None
    ) -> None:
        """The vendor names a series by one of its packages, OCS by its own id or its holder."""
        if self._ocs and series is None:
            held = await self.packages(esim)
            series = next((each.series for each in held if each.id == package), None)
        await self._call(
            endpoints.SET_RENEWAL,
            {"subscriberPackageId": package, "stop": not renew},
            ocs=(_id(esim) if series is None else {"recurringId": series}) | {"active": renew},
        )

    async def delete_package(self, package: int) -> None:
        await self._call(endpoints.DELETE_PACKAGE, {"subscriberPackageId": package}, ocs=package)

    async def usage(self, esim: EsimRef, since: date) -> list[wire.UsageDay]:
        """Up to today. The weeks are asked for in turn: 13 at once would outrun the budget."""
        days = []
        for first, last in _weeks(since, clock.now().date()):
            payload = await self._over_period(endpoints.USAGE, esim, first, last)
            usages = parse(wire.Usage, payload or {}).usages
            days += [day for each in usages for day in each.days if first <= day.day <= last]
        return days

    async def events_this_week(self, esim: EsimRef) -> Any:
        today = clock.now().date()
        first = today - timedelta(days=_DAYS_PER_CALL - 1)
        return await self._over_period(endpoints.EVENTS, esim, first, today)

    async def profile_states(self, esim: EsimRef, sim: int | None) -> list[wire.ProfileState]:
        if self._ocs and sim is None:
            return []
        payload = await self._call(endpoints.PROFILE_STATES, _about(esim), ocs=sim)
        return parse_each(wire.ProfileState, entries(payload), lambda each: each)

    async def location(self, esim: EsimRef) -> wire.Fix | None:
        payload = (await self.post(endpoints.LOCATION, _id(esim))).get("subscriberLocation")
        return parse(wire.Fix, payload) if payload else None

    async def bitrate(self, esim: EsimRef) -> Any:
        return await self._call(endpoints.BITRATE, await self._in_hlr(esim))

    async def set_bitrate(self, esim: EsimRef, kbps: int | None) -> None:
        target = await self._in_hlr(esim)
        await self._call(
            endpoints.SET_BITRATE,
            target | {"bitrate": kbps or 0},
            ocs=target | {"limit": f"KB_{kbps}" if kbps else "UNLIMITED"},
        )

    async def set_traffic(self, esim: EsimRef, traffic: Traffic) -> None:
        params = _about(
            esim,
            dataAllowed=traffic.data,
            mocAllowed=traffic.outgoing_calls,
            mtcAllowed=traffic.incoming_calls,
            smsMoAllowed=traffic.outgoing_sms,
        )
        await self._call(endpoints.SET_TRAFFIC, params)

    async def send_sms(self, esim: EsimRef, sender: str, text: str) -> None:
        target = await self._in_hlr(esim)
        await self._call(
            endpoints.SEND_SMS,
            target | {"sender": sender, "message": text},
            ocs=target | {"senderId": sender, "text": _escaped(text)},
        )

    async def _call(self, endpoint: Endpoint, params: Any, *, ocs: Any = None) -> Any:
        """The reply's payload, or None. `ocs` is the OCS form of the params, where it differs."""
        body = await self.post(endpoint, ocs if self._ocs and ocs is not None else params)
        return body.get(endpoint.name)

    async def _network_profiles(self, reseller: int) -> list[int]:
        """Without `resellerId` every reseller's are listed, and another's zones are refused."""
        listed = entries(await self._call(endpoints.NETWORK_PROFILES, {"resellerId": reseller}))
        profiles = parse_each(wire.NetworkProfile, listed, lambda each: each)
        return [each.id for each in profiles if each.reseller_id in (reseller, None)]

    async def _load_reseller_id(self) -> int:
        return parse(wire.Reseller, await self._call(endpoints.RESELLER, {})).id

    async def _subscriber(self, params: dict[str, Any]) -> wire.Subscriber:
        return parse(wire.Subscriber, await self._call(endpoints.SUBSCRIBER, params))

    async def _in_hlr(self, esim: EsimRef) -> dict[str, Any]:
        """For operations that reach the network, OCS takes only an IMSI."""
        return {"imsi": (await self.subscriber(esim)).imsi} if self._ocs else _about(esim)

    async def _over_period(self, endpoint: Endpoint, esim: EsimRef, first: date, last: date) -> Any:
        return await self._call(
            endpoint,
            _about(esim, fromDate=f"{first}T00:00:00", toDate=f"{last}T23:59:59"),
            ocs=_about(esim, period={"start": str(first), "end": str(last)}),
        )


def entries(payload: Any, *path: str) -> list[Any]:
    """The list at this path, which is empty if any step of it is absent or null."""
    for key in path:
        if payload and not isinstance(payload, dict):
            raise Garbled(f"unreadable {key}: not in an object")
        payload = payload.get(key) if payload else None
    return as_list(payload or [], path[-1] if path else "payload")


def number(text: str) -> int:
    """An id that the gateway has kept as text."""
    if not (text.isascii() and text.isdigit() and len(text) < 20):
        raise Rejected(Reason.NOT_FOUND, "not one of this provider's ids")
    return int(text)


def _escaped(text: str) -> str:
    r"""OCS takes what is not ASCII as `\uXXXX` for each UTF-16 unit, inside the JSON string."""

    def units(found: re.Match[str]) -> str:
        return "".join(f"\\u{unit}" for unit in found[0].encode("utf-16-be").hex(" ", 2).split())

    # A backslash that the user typed before a `u` would otherwise be read as the start of one.
    return re.sub(r"[^\x00-\x7f]|\\(?=u)", units, text)


def _id(esim: EsimRef) -> dict[str, Any]:
    return {"subscriberId": number(esim.handle)}


def _about(esim: EsimRef, **params: Any) -> dict[str, Any]:
    return {"subscriber": _id(esim), **params}


def _weeks(first: date, last: date) -> Iterator[tuple[date, date]]:
    while first <= last:
        yield first, min(first + timedelta(days=_DAYS_PER_CALL - 1), last)
        first += timedelta(days=_DAYS_PER_CALL)
