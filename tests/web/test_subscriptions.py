from tests.support.client import amount, codes
from tests.web.streams import WALLET, both_transports

ORDER = """subscription($id: ID!) {
    orderUpdated(orderId: $id) { status refund { status } esim { status } } }"""
ESIMS = """subscription($id: ID, $of: ID) {
    esimUpdated(esimId: $id, subscriberId: $of) { id status nickname } }"""
WALLET_OF = "subscription($of: ID) { walletUpdated(subscriberId: $of) { balance { amount } } }"


@both_transports
async def test_a_stream_begins_with_the_present_and_each_event_is_read_afresh(
    follow, operator, subscriber
):
    query = """subscription { walletUpdated { balance { amount }
                 transactions { nodes { amount { amount } } } } }"""
    async with follow(subscriber, query) as events:
        assert amount((await events.next())["balance"]) == 100
        for entries, balance in enumerate([105, 110], 2):
            await operator.credit(subscriber, 5)
            wallet = await events.next()
            assert amount(wallet["balance"]) == balance
            assert len(wallet["transactions"]["nodes"]) == entries
