"""One GraphQL endpoint over several eSIM providers."""
