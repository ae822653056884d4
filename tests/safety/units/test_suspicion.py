import pytest

from ovend.safety.suspicion import Stillness, Suspicion
from tests.support.guard_seconds import HOT, doubt, response

ROUGH = response(rough=True, fitted=False)


@pytest.mark.parametrize(
    ("new", "waits"),
    [
        (Suspicion(ROUGH), True),
        (Suspicion(response()), False),
        (Suspicion(), False),
        (Suspicion(ROUGH, doubt()), False),
        (Suspicion(ROUGH, stillness=Stillness(HOT, 5.0)), False),
    ],
)
def test_only_a_rough_response_may_wait_to_be_saved(new, waits):
    assert new.can_wait(Suspicion()) == waits
