"""PostgreSQL on plain asyncpg connections. SQLAlchemy writes the SQL, and runs the migrations."""
