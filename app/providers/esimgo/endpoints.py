"""The calls that the adapter makes. Where one path has several uses, each has its own name."""

from app.providers.budget import Limit
from app.providers.http import Endpoint

LIMITS = {"all": [Limit(10, 1)]}

_ASSIGNMENT = "/esims/{iccid}/bundles/{name}/assignments/{id}"

ORGANISATION = Endpoint("GET", "/organisation")
CATALOGUE = Endpoint("GET", "/catalogue")
VALIDATE = Endpoint("POST", "/orders", operation="POST /orders (validate)")
PURCHASE = Endpoint("POST", "/orders", write=True)
TOP_UP = Endpoint("POST", "/orders", write=True, operation="POST /orders (top-up)")
ORDERS = Endpoint("GET", "/orders")
ORDER = Endpoint("GET", "/orders/{reference}")
ISSUED = Endpoint("GET", "/esims/assignments")
ESIMS = Endpoint("GET", "/esims")
LABEL = Endpoint("PUT", "/esims", write=True, side=True)
ESIM = Endpoint("GET", "/esims/{iccid}")
DELETE = Endpoint("DELETE", "/esims/{iccid}", write=True)
BUNDLES = Endpoint("GET", "/esims/{iccid}/bundles")
COMPATIBLE = Endpoint("GET", "/esims/{iccid}/compatible/{bundle}")
VALIDATE_REVOKE = Endpoint("DELETE", _ASSIGNMENT, operation=f"DELETE {_ASSIGNMENT} (validate)")
REVOKE = Endpoint("DELETE", _ASSIGNMENT, write=True)
HISTORY = Endpoint("GET", "/esims/{iccid}/history")
SUSPEND = Endpoint("POST", "/esims/{iccid}/suspend", write=True)
SUSPENSION = Endpoint("GET", "/esims/{iccid}/suspend")
SEND_SMS = Endpoint("POST", "/esims/{iccid}/sms", write=True, side=True)
LOCATION = Endpoint("GET", "/esims/{iccid}/location", side=True)
GROUPS = Endpoint("GET", "/organisation/groups", side=True)

ALL = tuple(each for each in tuple(globals().values()) if isinstance(each, Endpoint))

ORDERING = (VALIDATE, PURCHASE, TOP_UP)
NAMING_AN_ESIM = (TOP_UP, LABEL, *(each for each in ALL if "{iccid}" in each.path))
