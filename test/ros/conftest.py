import pytest
from support.harness import NODE, Peer


@pytest.fixture
def peer():
    with Peer() as peer:
        yield peer


@pytest.fixture(params=NODE)
def either(request):
    """A peer for a node on each of the two executors."""
    with Peer(request.param) as peer:
        yield peer
