# Neo4j, a Prefect server, the scheduled flows and the dashboard: see docs/how-to/scheduling.md.
#
#   echo "NEO4J_PASSWORD=$(openssl rand -hex 16)" > .env
#   echo "FFALGO_USER=$(id -u):$(id -g)" >> .env
#   docker compose up --detach --wait
#   docker compose exec flows ffalgo demo
#
# Every port is published on this machine's loopback only.
name: ffalgo

x-database: &database
  NEO4J_URI: bolt://neo4j:7687
  NEO4J_USERNAME: neo4j
  NEO4J_PASSWORD: ${NEO4J_PASSWORD:?put a password of 8 or more letters and digits in .env}

# The time zone says what "today" is for a scenario that names none.
x-common: &common
  TZ: ${TZ:-UTC}

services:
  neo4j:
    image: neo4j:5.26.30-community
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?put a password of 8 or more letters and digits in .env}
      NEO4J_server_memory_heap_max__size: ${FFALGO_NEO4J_MEMORY:-2g}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_bolt_telemetry_enabled: "false"
    ports:
      - "127.0.0.1:7474:7474"
      - "127.0.0.1:7687:7687"
    volumes:
      - neo4j:/data
    healthcheck:
      test: ["CMD", "wget", "--quiet", "--output-document=/dev/null", "http://127.0.0.1:7474"]
      interval: 5s
      retries: 60
    stop_grace_period: 2m
    restart: unless-stopped

  prefect:
    build: .
    # `prefect server start`, but closed to the pages of other sites and to other names.
    command:
      - python
      - -m
      - ffalgo.flows.runtime.server_process
      - --alone
      - --host=0.0.0.0
      - --port=4200
      - --name=prefect
    init: true
    environment:
      <<: *common
      FFALGO_ALLOWED_HOSTS: ${FFALGO_ALLOWED_HOSTS:-}
      # With no value here, it is passed on only if it is set. An empty one would lock everyone out.
      PREFECT_SERVER_API_AUTH_STRING:
    ports:
      - "127.0.0.1:4200:4200"
    volumes:
      - prefect:/data
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as web; web.urlopen("http://127.0.0.1:4200/api/health")
      interval: 5s
      retries: 60
    restart: unless-stopped

  flows:
    build: .
    command: ["sh", "-c", "exec ffalgo serve *.toml"]
    init: true
    # On Linux, this must be the owner of the folder of scenarios, where reports are written.
    user: ${FFALGO_USER:-1000:1000}
    environment:
      <<: [*database, *common]
      PREFECT_API_URL: http://prefect:4200/api
      PREFECT_API_AUTH_STRING:
    volumes:
      - ${FFALGO_SCENARIOS:-./examples}:/scenarios
      - flows:/data
    depends_on:
      neo4j: {condition: service_healthy}
      prefect: {condition: service_healthy}
    stop_grace_period: 1m
    restart: unless-stopped

  dashboard:
    build: .
    command: ["ffalgo", "dashboard", "--host", "0.0.0.0", "--port", "8501", "--no-browser"]
    init: true
    environment:
      <<: [*database, *common]
      FFALGO_ALLOWED_HOSTS: ${FFALGO_ALLOWED_HOSTS:-}
    ports:
      - "127.0.0.1:8501:8501"
    depends_on:
      neo4j: {condition: service_healthy}
    restart: unless-stopped

volumes:
  neo4j:
  prefect:
  flows:
