"""Operations on the reseller, its accounts and their balances."""

from collections import Counter
from decimal import Decimal
from typing import Any

from app.sandbox.esimtech.forms import Operations, Request, invalid
from app.sandbox.esimtech.platform import find
from app.sandbox.esimtech.records import (
    IMSI_PREFIX,
    NOT_VISIBLE,
    RESELLER_ID,
    RESELLER_NAME,
    SPONSOR_ID,
    SPONSOR_NAME,
    Refuse,
)
from app.sandbox.esimtech.subscribers import PLANS, STEERING_LISTS

operations = Operations()

_CHANGE = "amount:money setBalance:bool? description:str?"


def require_own_reseller(request: Request) -> None:
    if request["resellerId"] not in (None, RESELLER_ID):
        raise Refuse(NOT_VISIBLE, "Reseller not visible")


@operations.add("getResellerInfo", "id:int?>resellerId", purposes=("balance",))
def reseller(request: Request) -> Any:
    require_own_reseller(request)
    balance, plan = f"{request.platform.books.balance:f}", {"id": 1, "name": PLANS[1]}
    return {
        "id": RESELLER_ID,
        "name": RESELLER_NAME,
        "parentId": -1,
        "balance": balance.replace(".", ",") if request.ocs else balance,
        "trafficInfo": dict.fromkeys(("relayGy", "relayCallSms", "relayLU", "relayVoIP"), False),
        "chargingInfo": {"mobilePlan": plan, "voipPlan": plan, "voipFree": False},
        "contactInfo": {"contactName": "Operations", "city": "Utrecht", "country": "Netherlands"},
    }


@operations.add("listResellerAccount", "resellerId:int?")
def list_accounts(request: Request) -> Any:
    require_own_reseller(request)
    accounts = [
        {"id": a.id, "name": a.name, "balance": a.balance, "packageOnly": a.package_only}
        for a in request.platform.accounts.values()
    ]
    return {"reseller": [{"id": RESELLER_ID, "name": RESELLER_NAME, "account": accounts}]}


@operations.add("esimStatusPerAccount", "accountId:int? resellerId:int?")
def stock(request: Request) -> Any:
    if len(request.fields) != 1:
        raise invalid("exactly one of accountId, resellerId is needed")
    require_own_reseller(request)
    platform = request.platform
    accounts = list(platform.accounts.values())
    if request["accountId"] is not None:
        accounts = [find(platform.accounts, request["accountId"], "Account")]
    counts = Counter((s.account_id, s.sold_at is not None) for s in platform.subscribers.values())

    def sponsor(account: int) -> dict[str, Any]:
        levels = [
            {"statusNum": number, "statusStr": word, "count": counts[account, sold]}
            for sold, number, word in ((False, 0, "Free"), (True, 2, "Affected"))
            if counts[account, sold]
        ]
        return {"id": SPONSOR_ID, "name": SPONSOR_NAME, "esim": {"status": levels}}

    return {"account": [{"id": a.id, "name": a.name, "sponsor": [sponsor(a.id)]} for a in accounts]}


@operations.add("listSponsor", "#resellerId")
def list_sponsors(request: Request) -> Any:
    require_own_reseller(request)
    return {"sponsor": [{"id": SPONSOR_ID, "prefix": IMSI_PREFIX, "name": SPONSOR_NAME}]}


@operations.add("listSteeringList", "#resellerId")
def list_steering(request: Request) -> Any:
    require_own_reseller(request)
    return [{"id": number, "name": name} for number, name in STEERING_LISTS.items()]


@operations.add("modifyResellerBalance", f"resellerId:int type:str {_CHANGE}", write=True)
def change_reseller_balance(request: Request) -> None:
    require_own_reseller(request)
    request.platform.books.balance = _changed(request.platform.books.balance, request)


@operations.add("modifyAccountBalance", f"accountId:int {_CHANGE}", write=True)
def change_account_balance(request: Request) -> None:
    account = find(request.platform.accounts, request["accountId"], "Account")
    account.balance = _changed(account.balance, request)


@operations.add("modifySubscriberBalance", f"S {_CHANGE}", write=True)
def change_subscriber_balance(request: Request) -> None:
    request.subscriber.balance = _changed(request.subscriber.balance, request)


@operations.add(
    "moveSubscriberRangeToAccount",
    "fromAccountId:int>source toAccountId:int>target imsiStart:str>first imsiEnd:str>last",
    "srcAccountId:int>source destAccount:int>target rangeType:str"
    " rangeStart:str>first rangeEnd:str>last",
    write=True,
)
def move_range(request: Request) -> Any:
    if request["rangeType"] not in (None, "IMSI", "ICCID"):
        raise invalid("unknown rangeType")
    platform, key = request.platform, (request["rangeType"] or "IMSI").lower()
    source, target = (find(platform.accounts, request[n], "Account") for n in ("source", "target"))
    moved = [
        each
        for each in platform.subscribers.values()
        if each.account_id == source.id
        and request["first"] <= getattr(each, key) <= request["last"]
    ]
    for subscriber in moved:
        subscriber.account_id = target.id
    return len(moved)


def _changed(balance: Decimal, request: Request) -> Decimal:
    """An overdraw succeeds, and leaves nothing."""
    amount: Decimal = request["amount"]
    return max(amount if request["setBalance"] else balance + amount, Decimal(0))
