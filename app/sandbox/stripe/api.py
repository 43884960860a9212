"""The routes under /v1."""

from collections.abc import Callable, Mapping
from functools import partial

from app.sandbox.faults import FaultKind
from app.sandbox.simulator import Answer, Call, Halt, Route
from app.sandbox.stripe.account import Account
from app.sandbox.stripe.dialect import (
    LIST_PARAMETERS,
    Form,
    bad_parameter,
    check_amount,
    check_currency,
    find,
    minimum,
    page,
    parameters,
    refused,
)
from app.sandbox.stripe.records import Dispute, Event, Intent, Record, Refund

CONFIRM = "POST /v1/payment_intents/{id}/confirm"

_CANCELLATION_REASONS = ("abandoned", "duplicate", "fraudulent", "requested_by_customer")
_REFUND_REASONS = ("duplicate", "fraudulent", "requested_by_customer")

Later = Callable[[Call, Callable[[], None]], None]


class Api:
    def __init__(self, account: Account, events: Mapping[str, Event], later: Later) -> None:
        self._account = account
        self._events = events
        self._later = later

    def routes(self) -> list[Route]:
        account, intent = self._account, "/v1/payment_intents/{id}"
        writes = {
            "POST /v1/payment_intents": (self._create, "start"),
            f"POST {intent}/capture": (self._capture, "capture"),
            f"POST {intent}/cancel": (self._cancel, "cancel"),
            "POST /v1/refunds": (self._refund, "refund"),
        }
        reads: dict[str, tuple[Callable[[Call], Answer], str]] = {
            f"GET {intent}": (partial(_retrieve, account.intents), "poll"),
            "GET /v1/payment_intents": (partial(_list, account.intents), "list"),
            "GET /v1/charges/{id}": (partial(_retrieve, account.charges), "poll"),
            "GET /v1/refunds/{id}": (partial(_retrieve, account.refunds), "poll"),
            "GET /v1/refunds": (partial(self._list_by_intent, account.refunds), "list"),
            "GET /v1/disputes/{id}": (partial(_retrieve, account.disputes), "poll"),
            "GET /v1/disputes": (partial(self._list_by_intent, account.disputes), "list"),
            "GET /v1/balance_transactions/{id}": (partial(_retrieve, account.transactions), "poll"),
            "GET /v1/events": (self._list_events, "list"),
            "GET /v1/balance": (self._balance, "balance"),
        }
        return [
            *(Route(name, run, (use,), write=True) for name, (run, use) in writes.items()),
            *(Route(name, run, (use,)) for name, (run, use) in reads.items()),
            Route(CONFIRM, self._confirm, ("confirm",), public=True),  # the payer's call
        ]

    def _create(self, call: Call) -> Answer:
        if any(name.startswith("payment_method_types") for name, _ in parameters(call)):
            code = "payment_method_types_no_longer_supported"
            raise bad_parameter("payment_method_types", code, "Use allowed_payment_method_types.")
        either = ("allowed_payment_method_types", "automatic_payment_methods")
        form = Form(
            call, "amount", "currency", "capture_method", "description", "metadata", *either
        )
        if all(map(form.array, either)):
            raise bad_parameter(either[1], "parameters_exclusive", "Give only one of the two.")
        form.required("amount")
        amount, currency = form.integer("amount") or 0, form.required("currency").lower()
        check_currency(currency)
        check_amount("amount", amount, currency, minimum(currency))
        capture = form.text("capture_method", "manual", "automatic", "automatic_async")
        _obey_refusal(call)
        intent = Intent(
            amount=amount,
            currency=currency,
            capture_method=capture or "automatic_async",
            description=form.text("description"),
            metadata=form.hash("metadata"),
            key=call.headers.get("Idempotency-Key"),
        )
        self._account.open(intent)
        return _shown(intent, form)

    def _confirm(self, call: Call) -> Answer:
        form = Form(call, "payment_method", "client_secret", "return_url")
        intent, undecided = self._intent(call), call.fault is FaultKind.STAY_PENDING
        self._account.confirm(intent, form.required("payment_method"), undecided=undecided)
        if intent.status == "processing":
            self._later(call, partial(self._account.ask_bank, intent))
        if intent.last_payment_error:
            error = {**intent.last_payment_error, "payment_intent": intent.show()}
            raise Halt(Answer({"error": error}, 402))
        return _shown(intent, form)

    def _capture(self, call: Call) -> Answer:
        form, intent = Form(call, "amount_to_capture"), self._intent(call)
        if call.fault is FaultKind.REFUSE:
            self._account.expire(intent, 0)
            raise refused("charge_expired_for_capture", "The authorization has expired.")
        self._account.capture(intent, form.integer("amount_to_capture"))
        return _shown(intent, form)

    def _cancel(self, call: Call) -> Answer:
        form, intent = Form(call, "cancellation_reason"), self._intent(call)
        self._account.cancel(intent, form.text("cancellation_reason", *_CANCELLATION_REASONS))
        return _shown(intent, form)

    def _refund(self, call: Call) -> Answer:
        account, form = self._account, Form(call, "payment_intent", "amount", "reason", "metadata")
        intent = find(account.intents, form.required("payment_intent"))
        amount, reason = form.integer("amount"), form.text("reason", *_REFUND_REASONS)
        _obey_refusal(call)
        held = call.fault is FaultKind.STAY_PENDING
        refund = account.refund(intent, amount, reason, form.hash("metadata"), held=held)
        if held:
            self._later(call, partial(account.finish_refund, refund))
        elif call.fault is FaultKind.FAIL_LATE:
            self._later(call, partial(account.undo_refund, refund, "failed"))
        return _shown(refund, form)

    def _list_by_intent(self, records: Mapping[str, Refund | Dispute], call: Call) -> Answer:
        form = Form(call, "payment_intent", *LIST_PARAMETERS)
        wanted = form.text("payment_intent")
        intent = find(self._account.intents, wanted) if wanted else None
        own = {key: r for key, r in records.items() if not intent or r.payment_intent is intent}
        return _page(call, form, own)

    def _list_events(self, call: Call) -> Answer:
        form = Form(call, "type", "types", *LIST_PARAMETERS)
        types = {*form.array("types"), form.text("type")} - {None}
        wanted = {key: e for key, e in self._events.items() if not types or e.type in types}
        return _page(call, form, wanted)

    def _balance(self, call: Call) -> Answer:
        balances = self._account.balances or {"usd": 0}
        available = [{"amount": amount, "currency": code} for code, amount in balances.items()]
        return Answer(
            {"object": "balance", "livemode": False, "available": available, "pending": []}
        )

    def _intent(self, call: Call) -> Intent:
        return find(self._account.intents, call.params["id"])


def _obey_refusal(call: Call) -> None:
    if call.fault is FaultKind.REFUSE:
        raise refused("account_invalid", "This account cannot do that at the moment.")


def _shown(record: Record, form: Form) -> Answer:
    return Answer(record.show(form.array("expand")))


def _retrieve(records: Mapping[str, Record], call: Call) -> Answer:
    return _shown(find(records, call.params["id"]), Form(call))


def _list(records: Mapping[str, Record], call: Call) -> Answer:
    return _page(call, Form(call, *LIST_PARAMETERS), records)


def _page(call: Call, form: Form, records: Mapping[str, Record]) -> Answer:
    expand = [path.removeprefix("data.") for path in form.array("expand") if "data." in path]
    return page(call, form, reversed(list(records.values())), lambda each: each.show(expand))
