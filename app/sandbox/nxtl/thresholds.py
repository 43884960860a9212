"""Threshold rules, through which the provider itself can notify or suspend."""

import itertools
import operator
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from app.sandbox.nxtl.account import Account
from app.sandbox.nxtl.dialect import ack, amount_field, error, fields, invalid, refuse_if_told
from app.sandbox.nxtl.records import ZERO, Entry, Esim
from app.sandbox.simulator import Answer, Call, Halt, Route

_COMPARE: dict[str, Callable[[Decimal, Decimal], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
_CHOICES = {
    "metric": (
        "balance_below",
        "line_usage_pct",
        "line_usage_pct_eur",
        "line_usage_usd_today",
        "line_usage_eur_today",
    ),
    "scope": ("balance", "esim", "line"),
    "operator": tuple(_COMPARE),
    "action": ("notify", "suspend"),
    "threshold_currency": ("USD", "EUR"),
    "period": ("instant", "daily", "weekly", "monthly"),
}

Rule = dict[str, Any]


class Thresholds:
    def __init__(self, account: Account) -> None:
        self._account = account
        self._rules: dict[str, Rule] = {}
        self._ids = itertools.count(1)

    def routes(self) -> list[Route]:
        return [
            Route("GET /thresholds", lambda _: Answer({"rules": list(self._rules.values())})),
            Route("POST /thresholds", self.create, write=True),
            Route("PATCH /thresholds/{id}", self.update, write=True),
            Route("DELETE /thresholds/{id}", self.delete, write=True),
        ]

    def create(self, call: Call) -> Answer:
        body = fields(call)
        on_pool = body.get("metric") == "balance_below"
        defaults = {
            "scope": "balance" if on_pool else "esim",
            "operator": "<=" if on_pool else ">=",
            "action": "notify",
            "threshold_currency": "USD",
            "period": "instant",
            "enabled": True,
        }
        refuse_if_told(call)
        rule = _checked(defaults | body)
        rule["id"] = next(self._ids)
        self._rules[str(rule["id"])] = rule
        self._account.note("threshold.create", rule["id"])
        return Answer({"id": rule["id"]}, 201)

    def update(self, call: Call) -> Answer:
        rule = self._find(call)
        refuse_if_told(call)
        rule |= _checked(rule | {"threshold_value": float(rule["threshold_value"])} | fields(call))
        self._account.note("threshold.update", rule["id"])
        return ack()

    def delete(self, call: Call) -> Answer:
        rule = self._find(call)
        refuse_if_told(call)
        del self._rules[str(rule["id"])]
        self._account.note("threshold.delete", rule["id"])
        return ack()

    def after_usage(self, esim: Esim, entry: Entry, balance_before: Decimal) -> None:
        """Fire each rule whose threshold this charge has crossed."""
        today = -sum((each.eur for each in esim.usage if each.at.date() == entry.at.date()), ZERO)
        watched = {
            "balance_below": ("balance.low", balance_before, entry.total_after),
            "line_usage_eur_today": ("esim.usage_threshold", today + entry.eur, today),
        }
        for rule in self._rules.values():
            if not rule["enabled"] or rule["metric"] not in watched:
                continue
            event, before, after = watched[rule["metric"]]
            holds, threshold = _COMPARE[rule["operator"]], rule["threshold_value"]
            if holds(after, threshold) and not holds(before, threshold):
                data = {"rule_id": rule["id"], "iccid": esim.iccid, "value": after}
                self._account.announce(event, data)
                if rule["action"] == "suspend":
                    self._account.set_status(esim, "suspended")

    def _find(self, call: Call) -> Rule:
        if rule := self._rules.get(call.params["id"]):
            return rule
        raise Halt(error(404))


def _checked(body: Rule) -> Rule:
    for name, choices in _CHOICES.items():
        if body.get(name) not in choices:
            raise invalid(name)
    notes = body.get("notes")
    capped = isinstance(notes, dict) and notes.get("cap_per_line_usd")
    if body["metric"] == "line_usage_pct" and not capped:
        raise invalid("notes.cap_per_line_usd")
    return {name: body[name] for name in _CHOICES} | {
        "threshold_value": amount_field(body, "threshold_value", least=ZERO),
        "enabled": int(bool(body["enabled"])),
        "notes": notes,
    }
