"""The calls behind the gateway's own fields. Those of named operations are in `admin`."""

from app.providers.http import Endpoint

# Calls that carry no key do not count against its limit.
PUBLIC = "public"

PRICING = Endpoint("GET", "/ai/pricing.json", bucket=PUBLIC, signed=False)
BALANCE = Endpoint("GET", "/balance")
FUND_POOL = Endpoint("POST", "/topup", write=True)
ISSUE = Endpoint("POST", "/esims", write=True)
ESTIMATE = Endpoint("POST", "/esims/estimate")
JOB = Endpoint("GET", "/jobs/{id}")
ESIMS = Endpoint("GET", "/esims")
ESIM = Endpoint("GET", "/esims/{iccid}")
BULK_STATUS = Endpoint("POST", "/esims/bulk-status")
SUSPEND = Endpoint("POST", "/esims/{iccid}/suspend", write=True)
RESUME = Endpoint("POST", "/esims/{iccid}/resume", write=True)
SET_STATUS = Endpoint("PATCH", "/esims/{iccid}/status", write=True)
SET_TIER = Endpoint("PATCH", "/esims/{iccid}/tier", write=True)
CDRS = Endpoint("GET", "/usage/cdrs")
WEBHOOK_EVENTS = Endpoint("GET", "/webhooks/events", side=True)
SET_WEBHOOK = Endpoint("PUT", "/webhooks", write=True, side=True)

CORE = (
    PRICING,
    BALANCE,
    FUND_POOL,
    ISSUE,
    ESTIMATE,
    JOB,
    ESIMS,
    ESIM,
    BULK_STATUS,
    SUSPEND,
    RESUME,
    SET_STATUS,
    SET_TIER,
    CDRS,
    WEBHOOK_EVENTS,
    SET_WEBHOOK,
)

KEYED = (ISSUE, FUND_POOL)
