import pytest

from tests.integration.frontend.feed import SUBSCRIBE


@pytest.fixture
def subscribe(house, hass, hass_ws_client, hass_access_token):
    login = hass.auth.async_validate_access_token(hass_access_token)

    async def subscribe(**request):
        # A fresh token, since tests move the clock past the life of one.
        client = await hass_ws_client(hass, hass.auth.async_create_access_token(login))
        await client.send_json_auto_id({"type": SUBSCRIBE} | request)
        client.result = await client.receive_json()
        return client

    return subscribe
