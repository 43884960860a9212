"""The handlers of the API's calls."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from app.sandbox.esimaccess.account import Account
from app.sandbox.esimaccess.catalog import DISCOUNT_RULE, TIERS, Package
from app.sandbox.esimaccess.dialect import Fields, dollars, now, refusal, refuse, stamp, success
from app.sandbox.esimaccess.records import Esim, Held
from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call
from app.sandbox.webhooks import Courier

_MAX_PER_ORDER = 30
_ORDER_FAULTS: dict[FaultKind | None, str] = {
    FaultKind.REFUSE: "200008",
    FaultKind.NO_FUNDS: "200007",
    FaultKind.NO_STOCK: "200011",
}


@dataclass(frozen=True, slots=True)
class Api:
    account: Account
    courier: Courier
    later: Callable[[Call, Callable[[], None]], None]

    def balance(self, call: Call) -> Answer:
        return success({"balance": int(self.account.books.balance * 10_000)})

    def packages(self, call: Call) -> Answer:
        fields, catalog = Fields.of(call), self.account.catalog
        name = fields.optional("packageCode", str) or fields.optional("slug", str)
        if fields.optional("type", str) != "TOPUP":
            listed = [each for each in catalog.base if name in (None, each.code, each.slug)]
        elif fields.optional("iccid", str):
            listed = catalog.top_ups_for(self._named(fields).package)
        else:
            bought = catalog.find(name, top_up=False) if name else None
            listed = catalog.top_ups_for(bought) if bought else []
        place, kind = fields.optional("locationCode", str), fields.optional("dataType", int)
        views = [
            each.view()
            for each in listed
            if not each.withdrawn and _is_in(each, place) and kind in (None, each.data_type)
        ]
        return success({"packageList": _spoiled(call, views)}, None)

    def discount_rules(self, call: Call) -> Answer:
        tiers = [
            {"minDays": low, "maxDays": high, "payRatio": ratio, "discountAmount": None}
            for low, high, ratio in TIERS
        ]
        period = {"startTime": "2026-01-01T00:00:00+0000", "endTime": "2126-01-01T00:00:00+0000"}
        rule = {"discountRuleCode": DISCOUNT_RULE, "rewardType": 20, "validPeriod": period}
        known = Fields.of(call).required("discountRuleCode", str) == DISCOUNT_RULE
        return success({"list": [rule | {"periodRuleList": tiers}] if known else []}, None)

    def order(self, call: Call) -> Answer:
        fields, account = Fields.of(call), self.account
        key = fields.text("transactionId", 50)
        order_no = account.order_of_key.get(key)
        if order_no is None or account.habits.check_repeats:
            lines = [
                held
                for line in map(Fields, fields.required("packageInfoList", list))
                for held in [self._held(line, top_up=False)]
                * line.number("count", 1, _MAX_PER_ORDER)
            ]
            if not 1 <= len(lines) <= _MAX_PER_ORDER:
                refuse("200008")
            self._check_payment(call, fields, lines)
            if order_no is None:
                new = account.order(key, lines)
                self.later(call, partial(account.allocate, new))
                return success({"orderNo": new, "transactionId": key}, None)
        if account.habits.refuse_repeats:
            refuse("310402")
        return success({"orderNo": order_no, "transactionId": key}, None)

    def query(self, call: Call) -> Answer:
        fields = Fields.of(call)
        pager = Fields(fields.required("pager", dict))
        number, size = pager.number("pageNum", 1, 10_000), pager.number("pageSize", 5, 500)
        start, end = fields.moment("startTime"), fields.moment("endTime")
        found = [
            esim
            for esim in reversed(self._matching(fields))
            if esim.allocated and not (start and end and not start <= esim.ordered_at <= end)
        ]
        rows = [esim.view() for esim in found[(number - 1) * size : number * size]]
        page = {"pageNum": number, "pageSize": size, "total": len(found)}
        return success({"esimList": _spoiled(call, rows), "pager": page})

    def usage(self, call: Call) -> Answer:
        numbers = Fields.of(call).required("esimTranNoList", list)
        if len(numbers) > 10:
            refuse("000107")
        esims = (self.account.esims.get(str(number)) for number in numbers)
        records = [
            {"esimTranNo": each.number, "dataUsage": each.used, "totalData": each.volume}
            | {"lastUpdateTime": stamp(now())}
            for each in esims
            if each and each.activated_at
        ]
        return success({"esimUsageList": records})

    def top_up(self, call: Call) -> Answer:
        fields = Fields.of(call)
        esim, key = self._named(fields), fields.text("transactionId", 50)
        if key in self.account.top_up_keys:
            refuse("310402")
        held = self._held(fields, top_up=True)
        if held.package not in self.account.catalog.top_ups_for(esim.package):
            refuse("310241")
        if not esim.is_live:
            refuse("200002")
        self._check_payment(call, fields, [held])
        number = self.account.top_up(esim, held, key)
        named = {"transactionId": key, "iccid": esim.iccid, "topUpEsimTranNo": number}
        return success(named | esim.totals(), None)

    def cancel(self, call: Call) -> Answer:
        esim = self._allowed(call, lambda e: e.status == "GOT_RESOURCE" and e.profile == "RELEASED")
        with self.account.announcing(esim):
            self.account.cancel(esim)
        return success({})

    def set_suspended(self, suspended: bool, call: Call) -> Answer:
        esim = self._allowed(call, lambda e: e.is_live if suspended else e.status == "SUSPENDED")
        with self.account.announcing(esim):
            esim.suspended = suspended
        return success({})

    def revoke(self, call: Call) -> Answer:
        esim = self._allowed(call, lambda e: not e.ended)
        with self.account.announcing(esim):
            esim.ended = "REVOKE"
        return success({})

    def send_sms(self, call: Call) -> Answer:
        message = Fields.of(call).text("message", 500)
        esim = self._allowed(
            call, lambda e: e.is_live and e.package.takes_sms and bool(e.installed_at)
        )
        esim.inbox.append(message)
        return success({})

    def save_webhook(self, call: Call) -> Answer:
        url = Fields.of(call).text("webhook", 500)
        probe = self.account.event("CHECK_HEALTH", {"orderNo": "1234567890", "orderStatus": "Test"})

        async def save_if_it_answers() -> Answer:
            if not await self.courier.probe(url, probe):
                return refusal("000107")
            self.courier.url = url
            return success({})

        return Answer(None, deferred=save_if_it_answers)

    def webhook(self, call: Call) -> Answer:
        return success({"webhook": self.courier.url or ""})

    def _matching(self, fields: Fields) -> list[Esim]:
        account = self.account
        if order_no := fields.optional("orderNo", str):
            esims = account.orders.get(order_no) or refuse("310272")
            return esims if esims[0].allocated else refuse("200010")
        if number := fields.optional("esimTranNo", str):
            return [account.esims[number]] if number in account.esims else []
        iccid = fields.optional("iccid", str)
        return account.by_iccid.get(iccid, []) if iccid else list(account.esims.values())

    def _named(self, fields: Fields) -> Esim:
        """An ICCID that has been reused stands for its newest eSIM."""
        if number := fields.optional("esimTranNo", str):
            esim = self.account.esims.get(number)
            return esim if esim and esim.allocated else refuse("310403")
        return (self.account.by_iccid.get(fields.required("iccid", str)) or refuse("310403"))[-1]

    def _allowed(self, call: Call, allows: Callable[[Esim], bool]) -> Esim:
        esim = self._named(Fields.of(call))
        return esim if allows(esim) and call.fault is not FaultKind.REFUSE else refuse("200002")

    def _held(self, fields: Fields, *, top_up: bool) -> Held:
        name = fields.required("packageCode", str)
        package = self.account.catalog.find(name, top_up=top_up) or refuse("310241")
        days = package.days
        if package.is_day_pass and fields.optional("periodNum", int) is not None:
            days = fields.number("periodNum", 1, 365)
        if fields.optional("price", int) not in (None, package.price):
            refuse("200005")
        return Held(package, days, now())

    def _check_payment(self, call: Call, fields: Fields, lines: list[Held]) -> None:
        total = sum(each.package.price_for(each.days) for each in lines)
        if call.fault in _ORDER_FAULTS:
            refuse(_ORDER_FAULTS[call.fault])
        if fields.optional("amount", int) not in (None, total):
            refuse("200006")
        if self.account.books.balance < dollars(total):
            refuse("200007")


def _is_in(package: Package, place: str | None) -> bool:
    area = package.area
    kind = "!GL" if area.name == "Global" else "!RG" if len(area.countries) > 1 else None
    return place in (None, kind, area.code, *(each.code for each in area.countries))


def _spoiled(call: Call, entries: list[dict[str, Any]]) -> list[dict[str, Any]]:
    bad = [{"packageCode": None, "orderNo": None, "price": "free"}]
    return bad + entries if call.fault is FaultKind.BAD_ENTRY else entries
