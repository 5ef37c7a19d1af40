import subprocess
import sys

# The clock takes over its process, so it is tried in another.
SCRIPT = """
import asyncio, time
from simulation_harness.hub.clock import Clock, real_time

clock = Clock(1000.0)
clock.install()
from homeassistant.util import dt

async def main():
    loop = asyncio.get_running_loop()
    clock.watch_threads(loop)
    seen = []

    async def every_minute():
        while True:
            await loop.run_in_executor(None, time.sleep, 0.02)
            seen.append(round(dt.utcnow().timestamp()))
            await asyncio.sleep(60)

    task = asyncio.create_task(every_minute())
    began_s = real_time()
    await clock.advance(180)
    assert seen == [1000, 1060, 1120], seen
    assert time.time() == 1180
    await clock.advance(1)
    assert seen[3:] == [1180], seen
    assert real_time() - began_s < 60
    task.cancel()

asyncio.run(main())
"""


def test_timers_run_in_order_and_time_waits_for_threads():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
