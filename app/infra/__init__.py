"""Database, migrations, Redis, leased jobs and telemetry. Knows nothing of eSIMs."""
