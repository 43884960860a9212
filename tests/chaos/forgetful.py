"""The gateway with its key reuse broken, to show that the run notices: every replay is new."""

import uuid
from dataclasses import replace

from app.cli import main
from app.orders.fulfilment import OpenPurchase, OpenTopUp
from app.orders.tables import Phase


def with_a_fresh_key(request):
    async def forgetful(self, write):
        key = str(uuid.uuid4()) if write.phase is Phase.SENT else write.key
        return replace(await request(self, write), key=key)

    return forgetful


if __name__ == "__main__":
    for matter in (OpenPurchase, OpenTopUp):
        matter.request = with_a_fresh_key(matter.request)
    main()
