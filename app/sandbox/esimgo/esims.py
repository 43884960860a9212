"""The routes that list, read and change eSIMs."""

from app.sandbox.esimgo import bodies
from app.sandbox.esimgo.account import Account, Esim
from app.sandbox.esimgo.bodies import refusal
from app.sandbox.esimgo.dialect import body_of, number, own_esim, page_of, refuse_if_told
from app.sandbox.simulator import Answer, Call, Route

_PAGE_SIZES = (10, 25, 50, 100)
_MAX_SMS_LENGTH = 160


class EsimRoutes:
    def __init__(self, account: Account) -> None:
        self._account = account

    def routes(self) -> list[Route]:
        return [
            Route("GET /esims", self.search),
            Route("PUT /esims", self.label, write=True),
            Route("GET /esims/{iccid}", lambda call: Answer(bodies.esim(self._named(call)))),
            Route("DELETE /esims/{iccid}", self.delete, write=True),
            Route("GET /esims/{iccid}/bundles", self.bundles, ("usage",)),
            Route("GET /esims/{iccid}/history", self.history),
            Route("GET /esims/{iccid}/location", self.location),
            Route("GET /esims/{iccid}/suspend", self.suspension),
            Route("POST /esims/{iccid}/suspend", self.suspend, ("suspend", "resume"), write=True),
            Route("POST /esims/{iccid}/sms", self.send_sms, write=True),
        ]

    def search(self, call: Call) -> Answer:
        if (size := number(call, "perPage", 50)) not in _PAGE_SIZES:
            raise refusal(400, "perPage must be 10, 25, 50 or 100")
        esims, wanted = self._account.esims, call.query.get("filter", "")
        match call.query.get("filterBy"):
            case None:
                found = list(esims.values())
            case "iccid":
                found = [esims[wanted]] if wanted in esims else []
            case "customerRef":
                found = [each for each in esims.values() if each.customer_ref == wanted]
            case _:
                raise refusal(400, "The simulator filters by iccid or customerRef")
        if call.query.get("direction") == "desc":
            found.reverse()
        return page_of(call, "esims", found, bodies.listed_esim, size)

    def label(self, call: Call) -> Answer:
        given = body_of(call) if call.body else call.query
        esim, label = own_esim(self._account, given.get("iccid")), given.get("customerRef")
        if not isinstance(label, str):
            raise refusal(400, "customerRef must be text")
        refuse_if_told(call)
        esim.customer_ref = esim.assignments[0].sale.key = label
        return Answer({"status": "success"})

    def delete(self, call: Call) -> Answer:
        esim = self._named(call)
        refuse_if_told(call)
        esim.deactivated = True
        del self._account.esims[esim.iccid]
        return Answer({"status": "eSIM deleted"})

    def bundles(self, call: Call) -> Answer:
        assignments = self._named(call).assignments
        if call.query.get("includeUsed") != "true":
            assignments = [each for each in assignments if each.state in ("queued", "active")]
        newest = assignments[-number(call, "limit", 15, 200) :]
        return Answer({"bundles": bodies.held_bundles(newest) or None})

    def history(self, call: Call) -> Answer:
        return Answer(
            [
                {"name": what, "bundleName": bundle, "date": bodies.time(at)}
                for at, what, bundle in reversed(self._named(call).history)
            ]
        )

    def location(self, call: Call) -> Answer:
        if (seen := self._named(call).last_seen) is None:
            raise refusal(404, "This eSIM has not been on a network")
        at, country = seen
        place = {"country": country.code, "networkName": country.operator}
        return Answer(place | {"lastSeen": bodies.time(at)})

    def suspension(self, call: Call) -> Answer:
        return Answer({"suspended": self._named(call).suspended})

    def suspend(self, call: Call) -> Answer:
        esim, wanted = self._living(call), body_of(call).get("suspend")
        if not isinstance(wanted, bool) or wanted == esim.suspended:
            raise refusal(400, "suspend must be the opposite of the eSIM's state")
        if esim.barred:
            raise refusal(403, "Access denied")
        refuse_if_told(call)
        esim.suspended = wanted
        return Answer({"status": f"eSIM {'' if wanted else 'un'}suspended successfully"}, 201)

    def send_sms(self, call: Call) -> Answer:
        esim, body = self._living(call), body_of(call)
        message = body.get("message")
        if not (isinstance(message, str) and 0 < len(message) <= _MAX_SMS_LENGTH):
            raise refusal(400, "message must have 1 to 160 characters")
        if body.get("from", "eSIM") != "eSIM":
            raise refusal(400, "This sender has not been agreed")
        refuse_if_told(call)
        esim.inbox.append(message)
        return Answer({"status": "sent"})

    def _named(self, call: Call) -> Esim:
        return own_esim(self._account, call.params["iccid"])

    def _living(self, call: Call) -> Esim:
        if (esim := self._named(call)).deactivated:
            raise refusal(410, "This eSIM is deactivated")
        return esim
