"""HTTP and WebSocket: GraphQL's transports, its limits, and the other routes."""
