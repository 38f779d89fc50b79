"""What can be checked of the Dockerfile and docker-compose.yml with no Docker engine."""

import re
import shlex
import tomllib
from pathlib import Path
from urllib.parse import urlsplit

import pytest
import typer
import yaml
from check_jsonschema.builtin_schemas import get_builtin_schema
from jsonschema.validators import validator_for

from ffalgo.cli import build_app
from ffalgo.flows.runtime import server_process
from ffalgo.flows.runtime.prefect_server import NO_TELEMETRY
from ffalgo.flows.scenario.file import load_scenario
from ffalgo.store.local.jars import VERSION

CHECKOUT = Path(__file__).parents[2]
COMPOSE = yaml.safe_load((CHECKOUT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]


def instructions(kind):
    lines = (CHECKOUT / "Dockerfile").read_text().replace("\\\n", " ").splitlines()
    return [shlex.split(line)[1:] for line in lines if line.startswith(f"{kind} ")]


IMAGE_ENVIRONMENT = dict(pair.split("=") for line in instructions("ENV") for pair in line)


def inner_ports(service):
    return {int(port.split(":")[2]) for port in SERVICES[service]["ports"]}


def test_the_file_follows_the_compose_schema():
    schema = get_builtin_schema("vendor.compose-spec")
    validator = validator_for(schema)(schema)
    validator.validate(COMPOSE)
    assert not validator.is_valid(COMPOSE | {"services": {"flows": {"enviroment": {}}}})


def test_prefects_login_and_the_time_zone_are_passed_on():
    # With no value, Compose passes a variable on if it is set. Prefect takes "" as a password.
    assert SERVICES["prefect"]["environment"]["PREFECT_SERVER_API_AUTH_STRING"] is None
    assert SERVICES["flows"]["environment"]["PREFECT_API_AUTH_STRING"] is None
    ours = [service for service in SERVICES.values() if "build" in service]
    assert [service["environment"]["TZ"] for service in ours] == ["${TZ:-UTC}"] * 3


def test_any_user_can_run_the_flows():
    assert SERVICES["flows"]["user"].startswith("${FFALGO_USER:-")
    assert "--mode 1777 /data" in " ".join(instructions("RUN")[0])
    written = [value for value in IMAGE_ENVIRONMENT.values() if value.startswith("/")]
    assert IMAGE_ENVIRONMENT["HOME"] in written
    assert all(Path(folder).is_relative_to("/data") for folder in written)


def test_ports_are_published_on_loopback_only():
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert len(ports) == 4
    assert all(re.fullmatch(r"127\.0\.0\.1:\d+:\d+", port) for port in ports)
    assert not any("network_mode" in service for service in SERVICES.values())


def test_there_is_no_default_password_and_prefect_gets_none():
    secrets = {
        name: value
        for name, service in SERVICES.items()
        for key, value in service["environment"].items()
        if re.search("PASSWORD|AUTH", key) and value is not None
    }
    assert secrets.keys() == {"neo4j", "flows", "dashboard"}
    for value in secrets.values():
        assert re.fullmatch(r"(neo4j/)?\$\{NEO4J_PASSWORD:\?[^}]+\}", value)
    assert ".env" in (CHECKOUT / ".gitignore").read_text().split()


def test_services_wait_for_those_they_call():
    calls = [
        (service, urlsplit(value))
        for service in SERVICES.values()
        for key, value in service["environment"].items()
        if key in ("NEO4J_URI", "PREFECT_API_URL")
    ]
    assert len(calls) == 3
    for service, address in calls:
        assert address.port in inner_ports(address.hostname)
        assert service["depends_on"][address.hostname] == {"condition": "service_healthy"}
        assert "healthcheck" in SERVICES[address.hostname]


def test_the_commands_are_ones_that_ffalgo_takes():
    commands = typer.main.get_command(build_app()).commands
    _, name, *arguments = SERVICES["dashboard"]["command"]
    assert {commands[name].make_context(name, arguments).params["port"]} == inner_ports("dashboard")

    *_, name, pattern = SERVICES["flows"]["command"][-1].split()
    folder, inside = SERVICES["flows"]["volumes"][0].rsplit(":", 1)
    assert instructions("WORKDIR") == [[inside]]
    files = sorted((CHECKOUT / re.search(r":-(.*)\}", folder)[1]).glob(pattern))
    commands[name].make_context(name, list(map(str, files)))
    assert len({load_scenario(file).name for file in files}) == len(files) > 0


def test_prefect_is_the_guarded_server_and_answers_to_its_services_name():
    _, _, module, *arguments = SERVICES["prefect"]["command"]
    assert module == server_process.__name__
    options = server_process.options_in(arguments)
    assert (options.alone, options.temporary) == (True, False)
    assert {options.port} == inner_ports("prefect")
    assert options.name == [urlsplit(SERVICES["flows"]["environment"]["PREFECT_API_URL"]).hostname]


def test_the_image_gets_all_that_the_package_is_built_from():
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())
    copied = {source for line in instructions("COPY") for source in line[:-1]}
    needed = {*project["tool"]["setuptools"]["package-dir"].values(), project["project"]["readme"]}
    assert needed < copied
    assert [source for source in copied if not (CHECKOUT / source).exists()] == []
    let_in = re.findall(r"^!(.*)", (CHECKOUT / ".dockerignore").read_text(), re.MULTILINE)
    assert set(let_in) == copied
    assert instructions("USER") == [["ffalgo"]]


def test_prefect_knows_its_settings_and_telemetry_is_off():
    from prefect.settings import Settings
    from prefect.settings.legacy import _get_valid_setting_names

    assert NO_TELEMETRY.items() <= IMAGE_ENVIRONMENT.items()
    names = {
        *IMAGE_ENVIRONMENT,
        *(key for each in SERVICES.values() for key in each["environment"]),
    }
    ours = {name for name in names if name.startswith("PREFECT_")}
    assert ours <= _get_valid_setting_names(Settings)


@pytest.mark.parametrize(
    "variable", sorted(SERVICES["neo4j"]["environment"].keys() - {"NEO4J_AUTH"})
)
def test_neo4j_knows_its_settings(variable, database):
    """The server refuses to start on one that it does not know."""
    assert SERVICES["neo4j"]["image"] == f"neo4j:{VERSION}-community"
    name = variable.removeprefix("NEO4J_").replace("_", ".").replace("..", "_")
    assert database.read("SHOW SETTINGS YIELD name WHERE name = $name", name=name)
