"""The operations behind the gateway's own fields. All are a POST to one address."""

from app.providers.http import Endpoint


def query(operation: str) -> Endpoint:
    return Endpoint("POST", "/", operation=operation)


def command(operation: str) -> Endpoint:
    return Endpoint("POST", "/", operation=operation, write=True)


RESELLER = query("getResellerInfo")
STOCK = query("esimStatusPerAccount")
SPONSORS = query("listSponsor")
TEMPLATES = query("listPrepaidPackageTemplate")
NETWORK_PROFILES = query("listNetworkProfile")
ZONES = query("listDetailedLocationZone")
ZONE = query("listLocationZoneElement")

SUBSCRIBER = query("getSingleSubscriber")
SUBSCRIBERS = query("listSubscriber")
SET_STATUS = command("modifySubscriberStatus")

PACKAGES = query("listSubscriberPrepaidPackages")
ASSIGN = command("affectPackageToSubscriber")
ASSIGN_SERIES = command("affectRecurringPackageToSubscriber")
SET_PACKAGE_STATUS = command("modifySubscriberPrepaidPackageStatus")
SET_RENEWAL = command("stopResumeSubsRecurringPackage")
DELETE_PACKAGE = command("deleteSubscriberPackage")

USAGE = query("subscriberUsageOverPeriod")
EVENTS = query("subscriberNetworkEventsOverPeriod")
PROFILE_STATES = query("getSimProviderStatus")
LOCATION = query("getSubscriberLocation")
BITRATE = query("hlrGetBitrate")
SET_BITRATE = command("hlrSetBitrate")
SET_TRAFFIC = command("setSubscriberTrafficRestrictions")
SEND_SMS = command("sendMtSms")

ALL = tuple(each for each in tuple(globals().values()) if isinstance(each, Endpoint))
