# ffalgo with its flows, the dashboard and a Prefect server. docker-compose.yml says how it is run.
FROM python:3.11-slim

COPY pyproject.toml constraints.txt README.md LICENSE /source/
COPY ffalgo /source/ffalgo
COPY cli /source/cli
COPY flows /source/flows
COPY cypher /source/cypher
COPY dashboard /source/dashboard
RUN pip install --no-cache-dir --constraint /source/constraints.txt "/source[dask]" \
    && rm -r /source \
    && useradd --create-home --uid 1000 ffalgo \
    && install --directory --owner ffalgo /scenarios \
    && install --directory --owner ffalgo --mode 1777 /data

# The installed packages are read-only, so all that is written goes under /data.
# Compose may run this as any user id, which then has neither a name nor a home of its own.
ENV FFALGO_HOME=/data \
    HOME=/data \
    USER=ffalgo \
    NUMBA_CACHE_DIR=/data/numba \
    PREFECT_HOME=/data/prefect \
    PREFECT_SERVER_UI_STATIC_DIRECTORY=/data/prefect-pages \
    PREFECT_SERVER_ANALYTICS_ENABLED=false \
    PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY=false \
    DO_NOT_TRACK=1

USER ffalgo
WORKDIR /scenarios
CMD ["ffalgo", "--help"]
