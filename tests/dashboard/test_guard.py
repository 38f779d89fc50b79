"""Who the dashboard answers. The headers are set on requests to a server that the test started."""

import pytest

from ffalgo.errors import InputError
from ffalgo.flows.runtime.web_guard import checked_hosts
from tests.web import FOREIGN, handshake, request

from .browser import dashboard

STREAM = "/_stcore/stream"


@pytest.fixture(scope="module")
def url(neo4j_server):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in neo4j_server.environment().items():
            patch.setenv(name, value)
        patch.setenv("FFALGO_ALLOWED_HOSTS", "Plans.example,https://proxy.example:8443/")
        with dashboard() as address:
            yield address


@pytest.mark.parametrize("headers", FOREIGN.values(), ids=FOREIGN)
def test_other_sites_are_refused(url, headers):
    assert request(url, "/", headers).status == 403
    assert request(url, "/_stcore/upload_file/a/b", headers, "PUT").status == 403
    assert handshake(url, STREAM, headers) == 403


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"Host": "localhost:1234", "Origin": "http://localhost:1234"},
        {"Host": "[::1]:1234", "Origin": "http://[::1]:1234"},
        {"Host": "plans.example:1234", "Origin": "http://plans.example:1234"},
        {"Origin": "https://proxy.example:8443"},
    ],
    ids=["a program", "a forwarded port", "IPv6", "an allowed name", "a proxy"],
)
def test_its_own_page_is_answered(url, headers):
    assert request(url, "/", headers).status == 200
    assert handshake(url, STREAM, headers) == 101


def test_a_link_from_elsewhere_opens_it_but_not_in_a_frame(url):
    answer = request(url, "/", {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})
    assert answer.status == 200
    assert "frame-ancestors 'self'" in answer.getheader("Content-Security-Policy")


def test_an_allowed_name_is_one_name():
    assert checked_hosts(["a.example, B.example:81", "::1"]) == [
        "a.example",
        "b.example:81",
        "[::1]",
    ]
    for wrong in ("*", "*.example", "a.example/plans", "me@a.example"):
        with pytest.raises(InputError, match="cannot be an allowed host"):
            checked_hosts([wrong])
