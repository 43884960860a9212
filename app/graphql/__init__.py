"""The Strawberry schema: a package per noun. Types only declare; resolvers return records."""

from app.graphql import enums as enums
