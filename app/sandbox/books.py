"""A simulator's own record of what it sold and charged: the judge of every fault run."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal


@dataclass(slots=True, kw_only=True)
class Sale:
    reference: str  # the name by which the provider's API knows this sale
    kind: Literal["purchase", "top_up"]
    state: Literal["pending", "delivered", "failed", "refunded"]
    package: str
    iccid: str | None
    charged: Decimal
    returned: Decimal = Decimal(0)
    key: str | None = None  # the caller's idempotency key
    seeded: bool = False  # made before any gateway called, or in the provider's dashboard


@dataclass(slots=True)
class Books:
    currency: str
    balance: Decimal
    sales: list[Sale] = field(default_factory=list)
