import pytest

from qra.effects.models import registry


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    """The models that a test declares are gone when it ends."""
    monkeypatch.setattr(registry, "DECLARED", registry.effect_models())
