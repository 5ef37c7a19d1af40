"""The cards' subscription, as a test reads it."""

SUBSCRIBE = "kh_budget_mpc/subscribe"


async def events(client):
    """All that has been sent so far."""
    await client.send_json_auto_id({"type": "ping"})
    found = []
    while (message := await client.receive_json())["type"] != "pong":
        found.append(message["event"])
    return found
