"""What a full garbage collection has to look at in the real daemon, and the pauses it reports."""

import signal
import sys
import time
import urllib.request

from tests.support.daemon import Daemon, eventually, write_config

COUNTING = """
import gc, os, signal
signal.signal(signal.SIGUSR1, lambda *_: os.write(2, b"share %f\\n" % (
    len(gc.get_objects()) / (len(gc.get_objects()) + gc.get_freeze_count()))))
from ovend.cli.main import main
main()
"""


def test_a_collection_skips_the_imported_modules_and_the_dashboard_s_too(tmp_path):
    path = write_config(tmp_path, web={"port": 0})
    with Daemon(path, program=(sys.executable, "-c", COUNTING)) as daemon:
        urllib.request.urlopen(daemon.status()["dashboard"]).close()

        def few_are_left():
            daemon.send(signal.SIGUSR1)
            time.sleep(0.3)
            lines = [line for line in daemon.log().splitlines() if line.startswith("share ")]
            return lines and float(lines[-1].split()[1]) < 0.03

        eventually(few_are_left, "the heap to be frozen")


def test_the_status_has_the_longest_pause_in_a_run(tmp_path):
    with Daemon(write_config(tmp_path)) as daemon:

        def pause():
            daemon.send(signal.SIGSTOP)
            time.sleep(0.6)
            daemon.send(signal.SIGCONT)

        pause()
        now_s = daemon.status()["time_s"]
        assert daemon.wait_for(lambda s: s["time_s"] > now_s + 1)["longest_pause_s"] == 0
        daemon.command("POWER 10")
        daemon.wait_for(lambda status: status["helper"]["applied_power"] > 0)
        pause()
        daemon.wait_for(lambda status: status["longest_pause_s"] > 0.3)
