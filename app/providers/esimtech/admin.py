"""Account administration. Nothing here touches an eSIM's packages, status or location."""

from dataclasses import dataclass
from functools import cache, partial
from types import NoneType
from typing import Any, Literal, get_args

from pydantic import BaseModel, create_model

from app.providers.esimtech import endpoints
from app.providers.esimtech.client import Client
from app.providers.esimtech.forms import (
    Days,
    Digits,
    Flag,
    Form,
    Iccid,
    Label,
    Price,
    Sum,
    Tadigs,
    Time,
    Whole,
    account_or_own_reseller,
    bare,
    over_template,
    own_reseller,
    plain,
    subscriber,
    subscriber_id,
    with_defaults,
)
from app.providers.esimtech.settings import Dialect
from app.providers.http import Endpoint
from app.providers.protocol import NamedOperation
from app.providers.wire import Arguments


@dataclass(frozen=True, slots=True)
class Row:
    endpoint: Endpoint
    description: str
    vendor: Form
    ocs: Form | None = None  # where it differs

    def form(self, dialect: Dialect) -> Form:
        return self.ocs if dialect == "ocs" and self.ocs else self.vendor


# No sale needs a call that only a named operation makes.
query = partial(endpoints.query, side=True)
command = partial(endpoints.command, side=True)

_CHANGE: dict[str, Any] = {"amount": Sum, "setBalance": Flag | None, "description": Label | None}
_CONTACT: dict[str, Any] = {"phone": Label | None, "company": Label | None}
_CORE: dict[str, Any] = {"volumeMb": Whole | None, "validityDays": Days | None}
_OCS_CORE: dict[str, Any] = {
    "perioddays": Days | None,
    "cost": Price | None,
    "userUiName": Label | None,
    "uiVisible": Flag | None,
    **dict.fromkeys(("uiStartAvailablePeriod", "uiEndAvailibilityPeriod"), Time | None),
    **dict.fromkeys(("priority", "destinationzoneid", "esimSponsor", "databyte"), Whole | None),
    **dict.fromkeys(("mocsecond", "mtcsecond", "mosmsnumber", "mtsmsnumber"), Whole | None),
}
_OCS_RECURRENCE: dict[str, Any] = {
    "nbOccurrence": Whole | None,
    "recurringPeriodicityType": Literal[0, 1, 2] | None,
    "recurringPeriodicityFrequency": Days | None,
    "reportUnitsPreviousPackage": Flag | None,
}
_OCS_THROTTLING: dict[str, Any] = {
    **{
        f"throttlingThreshold{number}{part}": Whole | None
        for number in range(1, 5)
        for part in ("Perc", "Limit")
    },
    "throttlingErrorAction": Whole | None,
}
_ANY_RESELLER = plain(resellerId=Whole | None)
_ESIM = plain(iccid=Iccid)

# fmt: off
_ROWS = (
    # The reseller and its accounts.
    Row(endpoints.RESELLER, "The reseller's balance, plans and contact.", plain(id=Whole | None)),
    Row(query("listResellerAccount"), "The accounts and their balances.", _ANY_RESELLER),
    Row(endpoints.STOCK, "Free and sold eSIMs in each account.", account_or_own_reseller()),
    Row(endpoints.SPONSORS, "The sponsors and their IMSI prefixes.", own_reseller()),
    Row(query("listSteeringList"), "The steering lists.", own_reseller()),
    Row(command("modifyAccountBalance"), "Add to an account's balance, or set it.",
        plain(accountId=Whole, **_CHANGE)),
    Row(command("modifyResellerBalance"), "Add to a reseller's balance, or set it.",
        plain(resellerId=Whole, type=Label, **_CHANGE)),
    Row(command("moveSubscriberRangeToAccount"), "Move a range of eSIMs to another account.",
        plain(fromAccountId=Whole, toAccountId=Whole, imsiStart=Digits, imsiEnd=Digits),
        plain(srcAccountId=Whole, destAccount=Whole, rangeType=Literal["IMSI", "ICCID"],
              rangeStart=Digits, rangeEnd=Digits)),

    # One eSIM.
    Row(query("getSubscriberActivePeriod"), "An eSIM's first and last use.",
        subscriber(fromDate=Time | None, toDate=Time | None), _ESIM),
    Row(command("modifySubscriberBalance"), "Add to an eSIM's credit at the provider, or set it.",
        subscriber(**_CHANGE)),
    Row(command("modifySubscriberContactInfo"), "Set an eSIM's contact details.",
        subscriber(email=Label | None, **_CONTACT),
        subscriber(mail=Label | None, name=Label | None, **_CONTACT)),
    Row(command("affectSubscriberRealPhoneNumber"), "Give an eSIM a real phone number.",
        subscriber(phoneNumber=Digits), subscriber(phoneNumber=Whole)),
    Row(command("affectSubscriberFakePhoneNumber"), "Give an eSIM a placeholder phone number.",
        subscriber(phoneNumber=Digits), _ESIM),
    Row(command("modifySubscriberSteeringList"), "Choose an eSIM's steering list.",
        subscriber(steeringListId=Whole), subscriber(steeringListId=Whole | None)),
    Row(command("pushSteeringToSubs"), "Send an eSIM its steering list.", subscriber(), _ESIM),
    Row(command("resetSubsGzCounter"), "Reset an eSIM's Gz counter.", subscriber_id(), _ESIM),
    Row(command("modifySubscriberMobilePlan"), "Choose an eSIM's mobile plan.",
        subscriber(mobilePlanId=Whole), subscriber("subscriberId", mobilePlanId=Whole)),
    Row(command("modifySubscriberVoipPlan"), "Choose an eSIM's VoIP plan.",
        subscriber(voipPlanId=Whole), subscriber("subscriberId", voipPlanId=Whole)),

    # Templates.
    Row(endpoints.TEMPLATES, "The package templates, deleted ones too.", _ANY_RESELLER,
        plain(resellerId=Whole | None, templateId=Whole | None, sponsorId=Whole | None,
              locationZoneId=Whole | None, destinationListId=Whole | None)),
    Row(command("createPrepaidPackageTemplate"), "Create a package template.",
        plain(networkProfileId=Whole, name=Label, locationZoneId=Whole | None,
              throttlingKbs=Whole | None, **_CORE),
        with_defaults(
            own_reseller("resellerid", prepaidpackagetemplatename=Label, locationzoneid=Whole,
                         recurring=Flag | None, throttlingActive=Flag | None,
                         **_OCS_CORE, **_OCS_RECURRENCE, **_OCS_THROTTLING),
            recurring=False, throttlingActive=False)),
    Row(command("modifyPPTCore"), "Change a template's name, size or validity.",
        plain(packageTemplateId=Whole, name=Label | None, **_CORE),
        over_template(
            own_reseller("resellerid", prepaidpackagetemplateid=Whole, locationzoneid=Whole | None,
                         prepaidpackagetemplatename=Label | None, **_OCS_CORE),
            locationzoneid=None)),
    Row(command("modifyPPTRecurring"), "Change whether and how often a template renews.",
        plain(packageTemplateId=Whole, isRecurring=Flag, recurringDays=Days | None),
        over_template(plain(prepaidpackagetemplateid=Whole, recurring=Flag, **_OCS_RECURRENCE),
                      reportUnitsPreviousPackage=False)),
    Row(command("modifyPPTThrottling"), "Change a template's speed once its data is used.",
        plain(packageTemplateId=Whole, throttlingKbs=Whole),
        over_template(
            plain(prepaidpackagetemplateid=Whole, throttlingActive=Flag, **_OCS_THROTTLING),
            throttlingErrorAction=0)),

    # Zones and destinations.
    Row(endpoints.NETWORK_PROFILES, "The network profiles.",
        plain(resellerId=Whole | None, sponsorId=Whole | None)),
    Row(endpoints.ZONES, "The zones and their operators.",
        plain(networkProfileId=Whole), own_reseller()),
    Row(endpoints.ZONE, "One zone's operators.",
        plain(locationZoneId=Whole), bare("locationZoneId")),
    Row(command("createLocationZone"), "Create a zone from operators' TADIG codes.",
        plain(networkProfileId=Whole, locationZoneName=Label, tadigList=Tadigs)),
    Row(query("listDetailedDestinationList"), "The lists of numbers that packages may call.",
        plain(networkProfileId=Whole), own_reseller()),
    Row(query("listDestinationListPrefix"), "One destination list's prefixes.",
        plain(destinationListId=Whole), bare("destinationListId")),

    # Tariffs.
    Row(query("listResellerTariff"), "The reseller's tariffs.", own_reseller("resellerId")),
    Row(query("listSubscriberTariff"), "Subscribers' tariffs.", subscriber_id(), _ANY_RESELLER),
    Row(query("listSubscriberVoipTariff"), "Subscribers' VoIP tariffs.",
        subscriber_id(), _ANY_RESELLER),
    Row(query("getCustomerTariff"), "The rates that are charged.", subscriber_id(), own_reseller()),
    Row(query("listTariffRule"), "One tariff's rates.", plain(tariffId=Whole), bare("tariffId")),
    Row(query("listVoipTariffRule"), "One VoIP tariff's rates.",
        plain(voipTariffId=Whole), bare("voipTariffId")),
)
# fmt: on
_BY_NAME = {row.endpoint.name: row for row in _ROWS}


@cache
def named_operations(dialect: Dialect) -> dict[str, NamedOperation]:
    return {
        name: NamedOperation(
            name=name,
            description=row.description,
            endpoint=row.endpoint,
            arguments=_arguments(name, row.form(dialect)),
        )
        for name, row in _BY_NAME.items()
    }


async def run(
    client: Client, dialect: Dialect, operation: NamedOperation, arguments: BaseModel
) -> Any:
    row = _BY_NAME[operation.name]
    given = arguments.model_dump(mode="json", exclude_none=True)
    return await client.post(row.endpoint, await row.form(dialect).params(client, given))


def _arguments(name: str, form: Form) -> type[Arguments]:
    fields: dict[str, Any] = {
        field: (kind, None if NoneType in get_args(kind) else ...)
        for field, kind in form.fields.items()
    }
    return create_model(name, __base__=Arguments, **fields)
