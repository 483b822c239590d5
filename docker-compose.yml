# Copy deploy/compose.env.example to .env and fill it in. See docs/operate/deploy.md.

x-service: &service
  restart: unless-stopped
  logging:
    driver: json-file
    options: {max-size: 20m, max-file: "5"}

x-sautops: &sautops
  <<: *service
  image: sautops:local
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 30s
  environment:
    DATABASE_URL: postgres://sautops:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/sautops
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
    SAUTOPS_SECRET_KEY: ${SAUTOPS_SECRET_KEY:?set it in .env}
    SAUTOPS_URL: https://${SAUTOPS_HOST:?set it in .env}:${SAUTOPS_PORT:-443}
    # The health check calls by address.
    SAUTOPS_HOSTS: ${SAUTOPS_HOST:?set it in .env},127.0.0.1
    SAUTOPS_PROXIES: "1"
    SAUTOPS_DATA_DIR: /var/lib/sautops
    SAUTOPS_BACKUP_DIR: /var/backups/sautops
  # Any other setting of docs/operate/settings.md.
  env_file: .env
  volumes:
    - data:/var/lib/sautops
    - backups:/var/backups/sautops
    # The railway's root certificate, at the path that it has on the host.
    - ${SAUTOPS_CA_FILE:-/dev/null}:${SAUTOPS_CA_FILE:-/etc/sautops/no-root}:ro
    - ${SAUTOPS_LDAP_CA_FILE:-/dev/null}:${SAUTOPS_LDAP_CA_FILE:-/etc/sautops/no-ldap-root}:ro

x-background: &background
  <<: *sautops
  # Web has migrated the database by the time it is healthy.
  depends_on:
    web: {condition: service_healthy}
  # A tick leaves this file only if beat sent it, Redis carried it and a worker took it.
  # One dated ahead came before the clock was put back.
  healthcheck:
    test: [CMD-SHELL, "find /var/lib/sautops/last-tick -mmin -3 -not -newermt '3 minutes' | grep -q ."]
    interval: 30s
    start_period: 1m

services:
  postgres:
    <<: *service
    image: postgres:15-bookworm
    shm_size: 256m
    environment:
      POSTGRES_USER: sautops
      POSTGRES_DB: sautops
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      POSTGRES_INITDB_ARGS: --data-checksums --locale-provider icu --icu-locale ru
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, which the image's temporary first server does not listen on.
      test: [CMD, pg_isready, -h, 127.0.0.1, -p, "5432", -U, sautops]
      interval: 5s
      start_period: 2m

  redis:
    <<: *service
    image: redis:7.0-bookworm
    # It only wakes the workers. The jobs are in PostgreSQL, so it keeps nothing on disk.
    command: [redis-server, --bind, 0.0.0.0, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    healthcheck:
      test: [CMD-SHELL, redis-cli -p 6379 ping | grep -q PONG]
      interval: 5s

  web:
    <<: *sautops
    build: .
    command: [sautops, serve, --host, 0.0.0.0, --port, "8000"]
    depends_on:
      postgres: {condition: service_healthy}
      redis: {condition: service_started}
    healthcheck:
      test: [CMD, python, -c, "from urllib.request import *; build_opener(ProxyHandler({})).open('http://127.0.0.1:8000/healthz', timeout=5)"]
      interval: 10s
      start_period: 10m

  worker:
    <<: *background
    command: [sautops, worker]
    # When the cores are busy, people's requests go before printing.
    cpu_shares: 110

  beat:
    <<: *background
    command: [sautops, beat]

  proxy:
    <<: *service
    # No Debian release in the tag: nginx builds only on the newest, and leaves the others as they were.
    image: nginx:stable
    command: [nginx, -e, stderr, -c, /etc/sautops/nginx/compose.conf]
    ports:
      - ${SAUTOPS_PORT:-443}:8443
    volumes:
      - ./deploy/nginx:/etc/sautops/nginx:ro
      - ${SAUTOPS_TLS_DIR:?set it in .env}:/etc/sautops/tls:ro
    depends_on:
      web: {condition: service_healthy}
    healthcheck:
      # It asks whether the way to web is open, not whether the certificate is trusted.
      test: [CMD, curl, --fail, --silent, --insecure, --noproxy, "*", "https://127.0.0.1:8443/healthz"]
      interval: 10s

volumes:
  postgres:
  data:
  backups:
