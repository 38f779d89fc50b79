# Deployments for a Prefect work pool. `ffalgo serve` needs none of this: see docs/how-to/scheduling.md.
#
#   prefect work-pool create ffalgo --type process
#   FFALGO_SCENARIO=/srv/ffalgo/nightly.toml prefect deploy --all
#   prefect worker start --pool ffalgo
#
# The worker's machine has ffalgo installed, the scenario at that path, and NEO4J_URI and
# NEO4J_PASSWORD in its environment. Put no password in this file: Prefect stores it in clear.
name: ffalgo

# The flows come from the installed package, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: .

definitions:
  pool: &pool
    name: ffalgo
    job_variables:
      env:
        DO_NOT_TRACK: "1"
        PREFECT_SERVER_ANALYTICS_ENABLED: "false"
        PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"

deployments:
  - name: nightly
    description: Plans and publishes a scenario each morning.
    entrypoint: ffalgo.flows.run_flow.run_scenario
    parameters:
      path: "{{ $FFALGO_SCENARIO }}"
    # Left out, these two stay as the server has them, and `ffalgo serve` pauses when it stops.
    paused: false
    schedules:
      - cron: "30 5 * * *"
        timezone: UTC
        active: true
    tags: [ffalgo]
    work_pool: *pool

  - name: what-if
    description: Sweeps the scenario's budget, when started by hand.
    entrypoint: ffalgo.flows.sweep_flow.sweep_scenario
    parameters:
      path: "{{ $FFALGO_SCENARIO }}"
    paused: false
    tags: [ffalgo]
    work_pool: *pool
