import pytest
from pydantic import ValidationError

from app.providers.errors import OutcomeUnknown, Reason, Rejected

ESIM = {"iccid": ...}  # filled in with a sold eSIM
CHANGE = {"amount": 12.5, "setBalance": True, "description": "ref 1"}
IMSIS = ("999040000001001", "999040000001003")

# For each operation: its arguments, those for OCS where they differ, and a part of its reply.
CASES = {
    "getResellerInfo": ({}, None, "Sandbox Reseller"),
    "listResellerAccount": ({}, None, "Travel stock"),
    "esimStatusPerAccount": ({}, None, "Affected"),
    "listSponsor": ({}, None, "SP01"),
    "listSteeringList": ({}, None, "Best coverage"),
    "modifyAccountBalance": ({"accountId": 41, **CHANGE}, None, "OK"),
    "modifyResellerBalance": ({"resellerId": 7, "type": "Wire", **CHANGE}, None, "OK"),
    "moveSubscriberRangeToAccount": (
        {"fromAccountId": 40, "toAccountId": 41, "imsiStart": IMSIS[0], "imsiEnd": IMSIS[1]},
        {"srcAccountId": 40, "destAccount": 41, "rangeType": "IMSI"}
        | {"rangeStart": IMSIS[0], "rangeEnd": IMSIS[1]},
        "Account': 3",
    ),
    "getSubscriberActivePeriod": (ESIM | {"fromDate": "2020-01-01T01:00:00+02:00"}, ESIM, "start"),
    "modifySubscriberBalance": (ESIM | CHANGE, None, "OK"),
    "modifySubscriberContactInfo": (
        ESIM | {"email": "a@example.com"},
        ESIM | {"mail": "a@example.com"},
        "OK",
    ),
    "affectSubscriberRealPhoneNumber": (
        ESIM | {"phoneNumber": "99912345"},
        ESIM | {"phoneNumber": 99912345},
        "OK",
    ),
    "affectSubscriberFakePhoneNumber": (ESIM | {"phoneNumber": "99812345"}, ESIM, "OK"),
    "modifySubscriberSteeringList": (ESIM | {"steeringListId": 2}, None, "OK"),
    "pushSteeringToSubs": (ESIM, None, "OK"),
    "resetSubsGzCounter": (ESIM, None, "OK"),
    "modifySubscriberMobilePlan": (ESIM | {"mobilePlanId": 2}, None, "OK"),
    "modifySubscriberVoipPlan": (ESIM | {"voipPlanId": 1}, None, "OK"),
    "listPrepaidPackageTemplate": ({}, {"locationZoneId": 12}, "France 2GB 14d"),
    "createPrepaidPackageTemplate": (
        {"networkProfileId": 79, "name": "New", "volumeMb": 1},
        {"prepaidpackagetemplatename": "New", "locationzoneid": 1, "databyte": 2**20, "cost": 1.5},
        "'databyte': 1048576",
    ),
    "modifyPPTCore": (
        {"packageTemplateId": 501, "validityDays": 9},
        {"prepaidpackagetemplateid": 501, "perioddays": 9},
        "'perioddays': 9",
    ),
    "modifyPPTRecurring": (
        {"packageTemplateId": 501, "isRecurring": True, "recurringDays": 9},
        {"prepaidpackagetemplateid": 501, "recurring": True, "recurringPeriodicityFrequency": 9},
        "Frequency': 9",
    ),
    "modifyPPTThrottling": (
        {"packageTemplateId": 501, "throttlingKbs": 128},
        {"prepaidpackagetemplateid": 501, "throttlingActive": True}
        | {"throttlingThreshold1Limit": 128},
        "Limit': 128",
    ),
    "listNetworkProfile": ({"sponsorId": 101}, None, "Default profile"),
    "listDetailedLocationZone": ({"networkProfileId": 79}, {}, "Europe"),
    "listLocationZoneElement": ({"locationZoneId": 18}, None, "Japan Mobile"),
    "createLocationZone": (
        {"networkProfileId": 79, "locationZoneName": "Iberia", "tadigList": ["ESXX1", "PTXX1"]},
        None,
        "Iberia",
    ),
    "listDetailedDestinationList": ({"networkProfileId": 79}, {}, "Test numbers"),
    "listDestinationListPrefix": ({"destinationListId": 1}, None, "998"),
    "listResellerTariff": ({}, None, "Premium"),
    "listSubscriberTariff": (ESIM, {}, "Premium"),
    "listSubscriberVoipTariff": (ESIM, {}, "Premium"),
    "getCustomerTariff": (ESIM, {}, "listTariffRule"),
    "listTariffRule": ({"tariffId": 1}, None, "rate"),
    "listVoipTariffRule": ({"voipTariffId": 2}, None, "rate"),
}


async def call(shop, name, arguments):
    operation = shop.adapter.named_operations[name]
    return await shop.adapter.run_named(operation, operation.arguments.model_validate(arguments))


async def test_every_named_operation(shop, dialect):
    assert set(CASES) == set(shop.adapter.named_operations)
    [iccid] = await shop.sandbox.sell("esimtech", 1)

    for name, (vendor, ocs, expected) in CASES.items():
        arguments = ocs if dialect == "ocs" and ocs is not None else vendor
        arguments = {key: iccid if value is ... else value for key, value in arguments.items()}
        assert expected in str(await call(shop, name, arguments)), name

    assert (await shop.adapter.balance()).minor == 1250
    assert (await shop.sandbox.inspect(iccid))["details"] == {
        "email": "a@example.com",
        "steeringListId": 2,
        "pushedSteeringListId": 2,
        "gzCounter": 0,
        "mobilePlanId": 2,
        "voipPlanId": 1,
    }
    commands = sum(each.endpoint.write for each in shop.adapter.named_operations.values())
    assert (await shop.sandbox.books("esimtech"))["writes"] == commands


async def test_a_command_is_not_repeated(shop):
    await shop.fault("drop_reply", "modifyAccountBalance")
    with pytest.raises(OutcomeUnknown):
        await call(shop, "modifyAccountBalance", {"accountId": 41, "amount": 5})
    assert await shop.calls("modifyAccountBalance") == 1


async def test_a_refused_zone_says_what_was_wrong(shop):
    for tadigs, told in (
        (["JPXX1"], r"10002 SAME_ZONE_EXISTS; existingLZ 18 \(Japan\)"),
        (["JPXX1", "NOWHER", "XXXX1"], "10001 UNKNOWN_TADIG; invalidTadigs NOWHER, XXXX1"),
    ):
        zone = {"networkProfileId": 79, "locationZoneName": "Again", "tadigList": tadigs}
        with pytest.raises(Rejected, match=told) as caught:
            await call(shop, "createLocationZone", zone)
        assert caught.value.reason is Reason.INVALID_REQUEST


async def test_stock_can_be_counted_for_one_account(shop):
    reply = await call(shop, "esimStatusPerAccount", {"accountId": 41})
    assert [each["name"] for each in reply["esimStatusPerAccount"]["account"]] == ["Staff"]


@pytest.mark.parametrize("dialect", ["ocs"])
async def test_what_ocs_demands_of_a_template_is_taken_or_else_kept(shop):
    made = await call(
        shop,
        "createPrepaidPackageTemplate",
        {"prepaidpackagetemplatename": "New", "resellerid": 7, "locationzoneid": 18}
        | {"recurring": True, "nbOccurrence": 3, "reportUnitsPreviousPackage": True}
        | {"throttlingActive": True, "throttlingErrorAction": 1, "mocsecond": 60}
        | {"throttlingThreshold1Limit": 64, "throttlingThreshold4Perc": 90},
    )
    it = {
        "prepaidpackagetemplateid": made["createPrepaidPackageTemplate"]["prepaidpackagetemplateid"]
    }

    await call(shop, "modifyPPTCore", it | {"perioddays": 9})
    await call(shop, "modifyPPTRecurring", it | {"recurring": True})
    reply = await call(shop, "modifyPPTThrottling", it | {"throttlingActive": False})

    kept = {"locationzoneid": 18, "reportUnitsPreviousPackage": True, "throttlingErrorAction": 1}
    assert reply["modifyPrepaidPackageTemplate"].items() >= (kept | {"perioddays": 9}).items()
    with pytest.raises(Rejected, match="no such template"):
        await call(shop, "modifyPPTCore", {"prepaidpackagetemplateid": 1})


@pytest.mark.parametrize(
    "mistake",
    [{"amount": float("nan")}, {"accountId": True}, {"description": "\0"}, {"token": "x"}],
)
def test_bad_arguments_are_refused(served, mistake):
    arguments = served().named_operations["modifyAccountBalance"].arguments
    with pytest.raises(ValidationError):
        arguments.model_validate({"accountId": 41, "amount": 5} | mistake)
