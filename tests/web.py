"""Requests with the headers that a browser would send, to a server of the test's on loopback."""

from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

FOREIGN = {
    "another site": {"Origin": "https://elsewhere.example"},
    "another port": {"Origin": "http://127.0.0.1:1"},
    "a file or a sandbox": {"Origin": "null"},
    "another name": {"Host": "elsewhere.example"},
    "a rebound name": {"Host": "elsewhere.example:80", "Origin": "http://elsewhere.example:80"},
    "a name that begins alike": {"Host": "localhost.elsewhere.example"},
    "a name with a user": {"Host": "elsewhere.example@localhost"},
    "an image": {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"},
    "a frame": {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"},
}


def request(url, path, headers, method="GET", body=None):
    address = urlsplit(url)
    assert address.hostname == "127.0.0.1"
    with closing(HTTPConnection(address.hostname, address.port, timeout=120)) as connection:
        connection.request(method, path, body, headers)
        return connection.getresponse()


def handshake(url, path, headers):
    """The status of an attempt to open a websocket: 101 if it is accepted."""
    upgrade = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    return request(url, path, upgrade | headers).status
