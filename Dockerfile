FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/sautops \
    && /opt/sautops/bin/pip install --no-cache-dir --constraint /source/requirements/start.txt /source

FROM python:3.11-slim-bookworm
RUN apt-get update \
    && apt-get install --yes --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core \
    && rm -rf /var/lib/apt/lists/*
# A new volume takes its owner from the directory that it covers.
RUN useradd --uid 10001 --create-home sautops \
    && install --directory --owner sautops --mode 700 /var/lib/sautops /var/backups/sautops
COPY --from=build /opt/sautops /opt/sautops
ENV PATH=/opt/sautops/bin:$PATH PYTHONUNBUFFERED=1 SAUTOPS_DATA_DIR=/var/lib/sautops
USER 10001
WORKDIR /var/lib/sautops
EXPOSE 8000
CMD ["sautops", "serve", "--host", "0.0.0.0", "--port", "8000"]
