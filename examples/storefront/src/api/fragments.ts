import { graphql } from "../gql";

graphql(`
  fragment Plan on Package {
    id
    name
    description
    notes
    allowance
    dataBytes
    dailyBytes
    throttledKbps
    roamingDataBytes
    homeCountries
    validityDays
    starts
    coverage
    countries
    region
    networkGeneration
    voiceMinutes { count }
    sms { count }
    recurrence { every unit }
    canTopUp
    canRefund
    price { amount formatted }
    pricePerGb { formatted }
    usagePrices { country pricePerGb { formatted } }
  }
`);

graphql(`
  fragment PlaceRow on Place {
    code
    kind
    name
    matchedName
    packageCount
    fromPrice { formatted }
  }
`);

// What the gateway has in its own database, and so can tell at once.
graphql(`
  fragment EsimBasics on Esim {
    id
    nickname
    status
    switching
    suspensionCauses
    actions
    purchasedPackage { name countries region }
  }
`);

// What it may have to ask a provider for.
graphql(`
  fragment EsimUsage on Esim {
    usage { allowance usedBytes totalBytes remainingBytes expiresAt }
  }
`);

graphql(`
  fragment EsimState on Esim {
    ...EsimBasics
    ...EsimUsage
  }
`);

graphql(`
  fragment OrderState on Order {
    id
    kind
    status
    payment
    failure { message }
    purchasedPackage { name }
    price { formatted }
    refund { status amount { formatted } failure { message } }
    esim { ...EsimState }
  }
`);
