# The team set-up: see docs/team.md.
#   RULECURVE_PASSWORD=... POSTGRES_PASSWORD=... docker compose up -d --scale worker=3

x-product: &product
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    redis: {condition: service_healthy}
    postgres: {condition: service_healthy}

x-servers: &servers
  RULECURVE_REDIS_URL: redis://redis:6379/0
  RULECURVE_DATABASE_URL: postgresql://rulecurve@postgres:5432/rulecurve
  PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}  # apart from the URL, so that any character may be used

services:
  web:
    <<: *product
    command: [python, -m, rulecurve, serve, --host, 0.0.0.0, --port, "8050", --no-browser]
    environment:
      <<: *servers
      RULECURVE_PASSWORD: ${RULECURVE_PASSWORD:?Set RULECURVE_PASSWORD}
      RULECURVE_ALLOWED_HOSTS: ${RULECURVE_ALLOWED_HOSTS:-}
      RULECURVE_TRUSTED_PROXY: ${RULECURVE_TRUSTED_PROXY:-}
      RULECURVE_URL_PREFIX: ${RULECURVE_URL_PREFIX:-}
    ports: ["${RULECURVE_PORT:-8050}:8050"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8050/healthz', timeout=8)"]
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *product
    command: [python, -m, rulecurve, worker, --threads, "${RULECURVE_THREADS:-2}"]
    environment: *servers
    healthcheck:
      test: [CMD, python, -m, rulecurve, worker, --check]
      interval: 30s
      timeout: 20s
      start_period: 60s

  redis:
    image: redis:7-alpine
    command: [redis-server, --save, "", --appendonly, "no"]  # it holds nothing that must last
    restart: unless-stopped
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

  postgres:
    image: postgres:15-alpine
    restart: unless-stopped
    environment:
      POSTGRES_USER: rulecurve
      POSTGRES_DB: rulecurve
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD}
    volumes: ["store:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, rulecurve]
      interval: 5s

volumes:
  store:
