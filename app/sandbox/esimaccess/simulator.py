"""The route table, and what the control API can do to an eSIM."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

from app.sandbox.esimaccess.account import Account, Habits
from app.sandbox.esimaccess.api import Api
from app.sandbox.esimaccess.dialect import ACCESS_CODE, SECRET_KEY, admit, now, refusal
from app.sandbox.esimaccess.records import Esim, Held
from app.sandbox.simulator import (
    Answer,
    Call,
    CannotDo,
    ControlHandler,
    NotHere,
    Options,
    Route,
    Simulator,
)
from app.sandbox.world import Country

WEBHOOK_SECRET = "sandbox-secret-in-the-webhook-address"


class EsimAccessSimulator(Simulator):
    slug = "esimaccess"
    limits: ClassVar = {"all": ((8, 1),)}

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._account = Account(self.random, self.courier)
        self.books = self._account.books
        self._account.seed(options.existing_esims)

    def routes(self) -> Sequence[Route]:
        api, write = Api(self._account, self.courier, self.later), partial(Route, write=True)
        return [
            Route("POST /balance/query", api.balance, ("balance",)),
            Route("POST /package/list", api.packages, ("catalog",)),
            Route("POST /discountRule/list", api.discount_rules),
            Route("POST /esim/query", api.query, ("poll", "usage")),
            Route("POST /esim/usage/query", api.usage, ("usage",)),
            Route("POST /webhook/query", api.webhook),
            write("POST /esim/order", api.order, ("purchase",)),
            write("POST /esim/topup", api.top_up, ("top_up",)),
            write("POST /esim/cancel", api.cancel, ("refund",)),
            write("POST /esim/suspend", partial(api.set_suspended, True), ("suspend",)),
            write("POST /esim/unsuspend", partial(api.set_suspended, False), ("resume",)),
            write("POST /esim/revoke", api.revoke),
            write("POST /esim/sendSms", api.send_sms),
            write("POST /webhook/save", api.save_webhook),
        ]

    def controls(self) -> Mapping[str, ControlHandler]:
        def set_habits(_: Mapping[str, str], body: bytes) -> None:
            self._account.habits = Habits.model_validate_json(body)

        return {"PUT /habits": set_habits}

    def settings(self) -> Mapping[str, str]:
        settle = self.options.settle_seconds
        return {
            "ACCESS_CODE": ACCESS_CODE,
            "SECRET_KEY": SECRET_KEY,
            "WEBHOOK_SECRET": WEBHOOK_SECRET,
            "POLL_SECONDS": f"{min(max(settle, 0.01), 3):g}",
            "SETTLE_SECONDS": f"{min(settle + 2, 3600):g}",
        }

    def authenticate(self, call: Call) -> None:
        admit(call)

    def error(self, status: int, retry_after: int = 0) -> Answer:
        if status in (404, 429):
            return Answer(
                {"message": "Not Found" if status == 404 else "Too Many Requests"}, status
            )
        return refusal("401001" if status == 401 else "000001")

    def install(self, iccid: str) -> None:
        esim = self._newest(iccid)
        if esim.ended:
            raise CannotDo("the eSIM has been cancelled or revoked")
        with self._account.announcing(esim):
            esim.profile, esim.installed_at = "ENABLED", esim.installed_at or now()
            if esim.package.starts_at_install:
                esim.activated_at = esim.installed_at

    def use(self, iccid: str, size: int, country: Country | None) -> None:
        esim = self._newest(iccid)
        if not esim.is_live:
            raise CannotDo(f"the eSIM is {esim.status}")
        self.install(iccid)
        with self._account.announcing(esim):
            esim.activated_at = esim.activated_at or now()
            esim.used = min(esim.used + size, esim.volume) if esim.runs_out else esim.used + size

    def change(self, iccid: str, action: str) -> None:
        esim, account = self._newest(iccid), self._account
        top_ups = account.catalog.top_ups_for(esim.package)
        with account.announcing(esim):
            if action in ("suspend", "resume") and not esim.ended:
                esim.suspended = action == "suspend"
            elif action == "terminate":
                esim.ended = esim.ended or "REVOKE"
            elif action == "expire":
                esim.lapsed = True
            elif action == "top_up" and top_ups and esim.is_live:
                account.top_up(esim, Held(top_ups[0], top_ups[0].days, now()), None)
            else:
                raise CannotDo(f"this eSIM does not allow {action}")

    def sell(self, count: int) -> Sequence[str]:
        return self._account.seed(count)

    def add_packages(self, count: int) -> None:
        self._account.catalog.extend(count)

    def reprice(self, code: str, price: str | None) -> None:
        self._account.catalog.reprice(code, price)

    def inspect(self, iccid: str) -> Mapping[str, Any]:
        esim = self._newest(iccid)
        return {
            "status": esim.status,
            "installed": esim.installed_at is not None,
            "suspended": esim.status == "SUSPENDED",
            "terminated": bool(esim.ended),
            "used_bytes": esim.used,
            "total_bytes": esim.volume,
            "days": esim.days,
            "activation_code": esim.activation_code,
            "messages": esim.inbox,
        }

    def _newest(self, iccid: str) -> Esim:
        if iccid not in self._account.by_iccid:
            raise NotHere("esimaccess has sold no eSIM with this ICCID")
        return self._account.by_iccid[iccid][-1]
