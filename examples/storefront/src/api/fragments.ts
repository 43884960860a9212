import { graphql } from "../gql";

graphql(`
  fragment Plan on Package {
    id
    name
    allowance
    dataBytes
    validityDays
    countries
    region
    recurrence { every unit }
    price { amount formatted }
    pricePerGb { formatted }
  }
`);

graphql(`
  fragment EsimState on Esim {
    id
    nickname
    status
    switching
    suspensionCauses
    actions
    package { name countries region }
    usage { allowance usedBytes totalBytes remainingBytes expiresAt }
  }
`);

graphql(`
  fragment OrderState on Order {
    id
    kind
    status
    failure { message }
    package { name }
    price { formatted }
    refund { status amount { formatted } failure { message } }
    esim { ...EsimState }
  }
`);
