import socket

import pytest
from hypothesis import HealthCheck, settings

from tests.samples import FIRST_SEED

settings.register_profile(
    "seeded",
    derandomize=FIRST_SEED == 0,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _network_off(monkeypatch):
    def refuse(*arguments, **_):
        pytest.fail(f"the network was used: {arguments}")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
