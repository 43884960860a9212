"""The routes about the account itself: its keys, quota and audit log."""

from dataclasses import dataclass

from app.sandbox.nxtl.account import ISSUE_QUOTA, Account
from app.sandbox.nxtl.dialect import ack, error, ledger_time, paged, refuse_if_told, window
from app.sandbox.simulator import Answer, Call, Halt, Route

API_KEY = "sandbox-nxtl-api-key"
SALES_KEY = "sandbox-nxtl-sales-key"

# By the first part of a path. Any other part is its own scope.
_SCOPES = {
    **dict.fromkeys(("partner", "quotas", "invoices", "topup"), "balance"),
    "jobs": "esims",
    "api-keys": "keys",
}


@dataclass(frozen=True, slots=True)
class Key:
    label: str
    secret: str
    scopes: tuple[str, ...] = ("*",)


class Partner:
    def __init__(self, account: Account) -> None:
        self._account = account
        self._keys = {
            "key_gateway": Key("Gateway", API_KEY),
            "key_spare": Key("Spare", "sandbox-nxtl-spare-key"),
            "key_sales": Key(
                "Sales only", SALES_KEY, ("esims:read", "esims:write", "balance:read")
            ),
        }

    def routes(self) -> list[Route]:
        return [
            Route("GET /health", lambda _: Answer({"ok": True, "version": "2.6.3"}), public=True),
            Route("GET /partner", self.show),
            Route("GET /quotas", self.quotas),
            Route("GET /audit", self.audit),
            Route("GET /api-keys", self.keys),
            Route("DELETE /api-keys/{public_id}", self.revoke, write=True),
        ]

    def accepts(self, secret: str | None) -> bool:
        return any(key.secret == secret for key in self._keys.values())

    def allows(self, secret: str | None, route: Route) -> bool:
        area = route.name.split("/")[1]
        needed = f"{_SCOPES.get(area, area)}:{'write' if route.write else 'read'}"
        keys = (key for key in self._keys.values() if key.secret == secret)
        return any({"*", needed} & set(key.scopes) for key in keys)

    def show(self, call: Call) -> Answer:
        return Answer({"name": "Sandbox Reseller", "budget_usd": self._account.prepaid_budget})

    def quotas(self, call: Call) -> Answer:
        issued = len(self._account.esims)
        return Answer({"limit": ISSUE_QUOTA, "issued": issued, "remaining": ISSUE_QUOTA - issued})

    def audit(self, call: Call) -> Answer:
        since, until = window(call)
        matching = [
            entry
            for entry in reversed(self._account.audit)
            if since <= entry.at < until
            and entry.action.startswith(call.query.get("action", ""))
            and call.query.get("target_type") in (None, entry.target_type)
            and call.query.get("target_id") in (None, entry.target_id)
        ]
        page, counts = paged(call, matching, 50, 200)
        entries = [
            {
                "action": entry.action,
                "target_type": entry.target_type,
                "target_id": entry.target_id,
                "created_at": ledger_time(entry.at),
            }
            for entry in page
        ]
        return Answer({"entries": entries, **counts})

    def keys(self, call: Call) -> Answer:
        keys = [
            {"public_id": public_id, "label": key.label, "scopes": key.scopes}
            for public_id, key in self._keys.items()
        ]
        return Answer({"keys": keys})

    def revoke(self, call: Call) -> Answer:
        refuse_if_told(call)
        if self._keys.pop(call.params["public_id"], None) is None:
            raise Halt(error(404))
        self._account.note("api_key.revoke", call.params["public_id"])
        return ack()
