"""What is read from a release's database. Each release adds a query, and none is ever changed."""

import base64

ENCRYPTION_KEY = base64.b64encode(b"the key of every released dump..").decode()

READ_SINCE = {
    (1, 0): """{
  subscribers { nodes {
    id externalId name createdAt
    wallet { balance { amount currency } transactions { nodes { kind amount { amount } } } }
    esims { nodes {
      id iccid status suspensionCauses installation { activationCode }
      package { name dataBytes countries price { amount } }
      usage { allowance usedBytes totalBytes expiresAt fetchedAt }
    } }
    orders { nodes {
      id kind status failure { code } price { amount } cost { amount currency } providerReference
      attempts { step outcome calls { endpoint status } } refund { status amount { amount } }
    } }
  } }
  markupRules { scope target percent }
  alertRules { nodes { name metric threshold } }
  auditLog { nodes { actor action outcome arguments } }
}""",
    (1, 1): """{
  people: subscribers { nodes {
    id blockedAt erasedAt
    orders { nodes {
      id payment discount { amount } renewalStatus
      purchasedPackage { name starts dailyBytes notes leastPrice { amount } }
      receipt { number total { amount } promoCode } refund { receipt { number refundsNumber } }
      cardPayment { status amount { amount } refunded { amount } fee { amount } processorReference }
    } }
  } }
  found: subscribers(search: "muller") { nodes { name } }
  promoCodes { nodes { code percentOff uses maxUses } }
  shopSettings { priceEndings leastMarginPercent featuredPlaces }
  hidingRules { provider country }
}""",
}


async def read_everything(operator, version):
    found = {}
    for since, query in READ_SINCE.items():
        if since <= tuple(map(int, version.split("."))):
            found |= await operator.data(query)
    return found
