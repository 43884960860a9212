"""Runs queries and mutations from a plan that is made once per document.

graphql-core works out each field's definition, arguments and type again for every object, and
makes a task of every awaited one; that was most of a request's time. This uses only its public
type system and coercion functions, and a test holds its answers equal to graphql-core's own.

A plan ignores `@defer`, as the specification allows. graphql-core runs an operation that is to be
answered in parts.
"""
