"""The route table, and what the control API can do to an eSIM."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import partial
from typing import Any, ClassVar

from app.sandbox.esimfly import lookups, network
from app.sandbox.esimfly.account import Account
from app.sandbox.esimfly.checkout import Checkout
from app.sandbox.esimfly.dialect import iso
from app.sandbox.esimfly.gate import ACCESS_CODE, SECRET_KEY, Gate
from app.sandbox.esimfly.records import Esim, now
from app.sandbox.esimfly.webhooks import FIRST_SECRET, Notifier
from app.sandbox.simulator import Answer, Call, CannotDo, NotHere, Options, Route, Simulator
from app.sandbox.world import Country

_ERRORS = {
    401: {"error": "Unknown access code", "code": "INVALID_API_KEY"},
    404: {"error": "No such route"},
    429: {"error": "Too many requests", "code": "RATE_LIMIT_EXCEEDED"},
    500: {"error": "The request could not be processed"},
}


class EsimflySimulator(Simulator):
    slug = "esimfly"
    limits: ClassVar = {"all": ((100, 60), (1_000, 3_600), (10_000, 86_400))}

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self._gate = Gate()
        self._account = Account(self.random)
        self._notifier = Notifier(self.courier, self.random)
        self.books = self._account.books
        self.sell(options.existing_esims)

    def routes(self) -> Sequence[Route]:
        account, notifier = self._account, self._notifier
        checkout = Checkout(account, notifier, self.later)
        return [
            Route("GET /balance", partial(lookups.balance, account), ("balance",)),
            Route("GET /esims/packages", partial(lookups.packages, account), ("catalog",)),
            Route("POST /esims/order", checkout.order, ("purchase",), write=True),
            Route("GET /esims/order", partial(lookups.order, account, top_up=False), ("poll",)),
            Route("GET /orders", partial(lookups.orders, account)),
            Route("GET /esims", partial(lookups.esims, account), ("usage",)),
            Route("GET /esims/usage/query", partial(lookups.usage, account), ("usage",)),
            Route("POST /esims/status", partial(network.status, account)),
            Route("POST /esims/usage-report", partial(network.usage_report, account)),
            Route("POST /esims/network-events", partial(network.network_events, account)),
            Route("POST /esims/send-sms", partial(network.send_sms, account), write=True),
            Route("GET /topup/packages", partial(lookups.top_up_packages, account)),
            Route("POST /topup/order", checkout.top_up, ("top_up",), write=True),
            Route("GET /topup/order", partial(lookups.order, account, top_up=True), ("poll",)),
            Route(
                "POST /esims/suspend",
                partial(network.suspend, account),
                ("suspend", "resume"),
                write=True,
            ),
            Route("POST /esims/cancel", checkout.cancel, ("refund",), write=True),
            Route("PUT /webhooks", notifier.subscribe, write=True),
            Route("GET /webhooks", notifier.subscription),
        ]

    def settings(self) -> Mapping[str, str]:
        return {
            "ACCESS_CODE": ACCESS_CODE,
            "SECRET_KEY": SECRET_KEY,
            "WEBHOOK_SECRET": FIRST_SECRET,
            "POLL_SECONDS": f"{min(max(self.options.settle_seconds, 0.01), 15):g}",
        }

    def authenticate(self, call: Call) -> None:
        self._gate.admit(call)

    def answer(self, route: Route, call: Call) -> Answer:
        answer = super().answer(route, call)
        answer.headers |= self._limit_headers(*self.quota(route.bucket))
        return answer

    def error(self, status: int, retry_after: int = 0) -> Answer:
        answer = Answer({"success": False, **_ERRORS[status]}, status)
        if status == 429:
            answer.headers |= self._limit_headers(self.quota("all")[0], 0, retry_after)
        return answer

    def install(self, iccid: str) -> None:
        esim = self._sold(iccid)
        if esim.ended:
            raise CannotDo("the eSIM is terminated")
        with self._notifier.watching(esim):
            esim.installed_at = esim.installed_at or now()

    def use(self, iccid: str, size: int, country: Country | None) -> None:
        esim = self._sold(iccid)
        if esim.suspended or esim.ended or esim.status == "EXPIRED":
            raise CannotDo("the eSIM is suspended, terminated or expired")
        self.install(iccid)
        with self._notifier.watching(esim):
            esim.consume(size, country or esim.package.area.countries[0], now())

    def change(self, iccid: str, action: str) -> None:
        esim = self._sold(iccid)
        top_ups = list(self._account.catalog.top_ups_for(esim.package).values())
        with self._notifier.watching(esim):
            match action:
                case "suspend" | "resume" if esim.package.own_network:
                    esim.suspended = action == "suspend"
                case "terminate":
                    esim.ended = esim.ended or "DELETED"
                case "expire":
                    esim.expires_at = now()
                case "top_up" if esim.toppable and top_ups:
                    self._account.top_up(esim, top_ups[0], key=None, seeded=True)
                case _:
                    raise CannotDo(f"this eSIM does not allow {action}")

    def sell(self, count: int) -> Sequence[str]:
        return self._account.seed(count)

    def add_packages(self, count: int) -> None:
        self._account.catalog.extend(count)

    def reprice(self, code: str, price: str | None) -> None:
        self._account.catalog.reprice(code, price)

    def inspect(self, iccid: str) -> Mapping[str, Any]:
        esim = self._sold(iccid)
        return {
            "installed": esim.installed_at is not None,
            "suspended": esim.suspended,
            "terminated": esim.ended is not None,
            "used_bytes": esim.used_bytes,
            "total_bytes": esim.total_bytes,
            "activation_code": esim.lpa,
            "install_pin": esim.install_pin,
            "status": esim.status,
            "messages": esim.inbox,
        }

    def _sold(self, iccid: str) -> Esim:
        esim = self._account.esims.get(iccid)
        if esim is None or esim.pending:
            raise NotHere("esimfly has sold no eSIM with this ICCID")
        return esim

    @staticmethod
    def _limit_headers(limit: int, remaining: int, reset_seconds: float) -> dict[str, str]:
        return {
            "X-RateLimit-Limit": str(limit),
            "X-RateLimit-Remaining": str(remaining),
            "X-RateLimit-Reset": str(iso(now() + timedelta(seconds=reset_seconds))),
        }
