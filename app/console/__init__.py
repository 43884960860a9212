"""The operator's web console: static files that call /graphql as any other client does."""
