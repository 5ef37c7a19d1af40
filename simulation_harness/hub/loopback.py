"""Home Assistant's own command line, kept off the network. Run by path: it imports nothing of ours.

Even without discovery, the HTTP client's resolver opens multicast DNS on every network adapter.
"""

from __future__ import annotations

import sys
from importlib import import_module
from typing import Any


def confine_multicast_dns() -> None:
    """Whoever asks for multicast DNS from now on gets it on loopback alone."""
    zeroconf = import_module("zeroconf")
    construct = zeroconf.Zeroconf.__init__

    def on_loopback(self: Any, *_: Any, **__: Any) -> None:
        construct(self, ["127.0.0.1"], unicast=True, ip_version=zeroconf.IPVersion.V4Only)

    zeroconf.Zeroconf.__init__ = on_loopback


if __name__ == "__main__":
    confine_multicast_dns()
    sys.exit(import_module("homeassistant.__main__").main())
