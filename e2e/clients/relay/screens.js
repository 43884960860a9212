// What relay-compiler is given. It reads these tags, and the file itself is never run.
graphql`
  query screensHomeQuery {
    me {
      wallet { available { formatted } }
      ...screens_esims
    }
  }
`;

graphql`
  fragment screens_esims on Subscriber
  @refetchable(queryName: "screensMoreEsimsQuery")
  @argumentDefinitions(first: { type: "Int", defaultValue: 1 }, after: { type: "String" }) {
    esims(first: $first, after: $after) @connection(key: "screens_esims") {
      edges { node { id nickname usage { totalBytes } } }
    }
  }
`;

graphql`
  mutation screensRenameMutation($input: RenameEsimInput!) {
    renameEsim(input: $input) { esim { nickname } errors { code } }
  }
`;

graphql`
  subscription screensWalletSubscription {
    walletUpdated { available { formatted } }
  }
`;
