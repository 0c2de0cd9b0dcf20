# Set POSTGRES_PASSWORD, REDIS_PASSWORD and TIEBACK_TOKEN (letters and digits), then:
#   docker compose -f deploy/compose.yaml up --build
# Then give each person and program a token of their own:
#   docker compose -f deploy/compose.yaml exec daemon tieback user add duty-planner --role planner
# With a planner among them, TIEBACK_TOKEN may be unset. prometheus.yml scrapes /metrics as a viewer.
name: tieback

x-tieback: &tieback
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  restart: unless-stopped
  # The longest search, 10 s, and time to commit it.
  stop_grace_period: 15s

x-redis-url: &redis-url redis://:${REDIS_PASSWORD:?set REDIS_PASSWORD}@redis:6379/0

services:
  redis:
    image: redis:7.4-alpine
    # An event that XADD has accepted must outlive a crash, and must never be evicted.
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set REDIS_PASSWORD}
    ports: ["127.0.0.1:6379:6379"]
    volumes: ["redis:/data"]
    restart: unless-stopped
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s

  postgres:
    image: postgres:15-alpine
    environment:
      POSTGRES_USER: tieback
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "tieback"]
      interval: 5s

  daemon:
    <<: *tieback
    command: ["daemon"]
    environment:
      TIEBACK_REDIS_URL: *redis-url
      TIEBACK_DATABASE_URL: postgresql://tieback:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD}@postgres/tieback
      TIEBACK_TIMEZONE: ${TIEBACK_TIMEZONE:-UTC}
      TIEBACK_HOST: 0.0.0.0
      TIEBACK_TOKEN: ${TIEBACK_TOKEN:-}
      TIEBACK_WEBHOOK_URL: ${TIEBACK_WEBHOOK_URL:-}
      TIEBACK_WEBHOOK_SECRET: ${TIEBACK_WEBHOOK_SECRET:-}
      TIEBACK_NOTIFY: ${TIEBACK_NOTIFY:-}
      TIEBACK_PUBLIC_URL: ${TIEBACK_PUBLIC_URL:-}
    ports: ["127.0.0.1:8470:8470"]
    depends_on:
      redis: { condition: service_healthy }
      postgres: { condition: service_healthy }
    healthcheck:
      test: ["CMD", "tieback", "status"]
      interval: 30s
      start_period: 90s

  worker:
    <<: *tieback
    command: ["worker"]
    environment:
      TIEBACK_REDIS_URL: *redis-url
    deploy:
      replicas: 2
    depends_on:
      redis: { condition: service_healthy }

volumes:
  redis:
  postgres:
