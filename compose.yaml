# Copy .env.example to .env and fill it in, then: docker compose up --build
services:
  gateway:
    build: .
    command: ["serve", "--host", "0.0.0.0", "--port", "8000", "--workers", "2"]
    env_file: .env
    environment:
      ESIM_DATABASE_URL: postgresql://gateway:${POSTGRES_PASSWORD:?set it in .env}@postgres/gateway
      ESIM_REDIS_URL: redis://redis
    ports: ["127.0.0.1:8000:8000"]
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    stop_grace_period: 45s # long enough for provider writes under way to finish
    restart: unless-stopped

  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: gateway
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "gateway"]
      interval: 5s
      retries: 12
    restart: unless-stopped

  redis:
    image: redis:7
    command: ["redis-server", "--save", ""] # nothing in it needs to outlive a restart
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
      retries: 12
    restart: unless-stopped

volumes:
  postgres:
