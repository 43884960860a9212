"""The operations behind the gateway's own fields. All are a POST to one address."""

from app.providers.http import Endpoint


def query(operation: str, *, side: bool = False) -> Endpoint:
    return Endpoint("POST", "/", operation=operation, side=side)


def command(operation: str, *, side: bool = False) -> Endpoint:
    return Endpoint("POST", "/", operation=operation, write=True, side=side)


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

USAGE = query("subscriberUsageOverPeriod", side=True)
EVENTS = query("subscriberNetworkEventsOverPeriod", side=True)
PROFILE_STATES = query("getSimProviderStatus", side=True)
LOCATION = query("getSubscriberLocation", side=True)
BITRATE = query("hlrGetBitrate", side=True)
SET_BITRATE = command("hlrSetBitrate", side=True)
SET_TRAFFIC = command("setSubscriberTrafficRestrictions", side=True)
SEND_SMS = command("sendMtSms", side=True)

ALL = tuple(each for each in tuple(globals().values()) if isinstance(each, Endpoint))
