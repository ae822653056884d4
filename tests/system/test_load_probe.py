"""The real daemon, with a probe in the simulated load."""

from tests.support.daemon import TOASTER_PLANT, Daemon, write_config


def test_the_daemon_heats_the_load_and_notices_its_probe_fall_out(tmp_path):
    probes = [{"name": "shell"}, {"name": "part", "role": "load"}]
    with Daemon(write_config(tmp_path, speed=100, extra_probes=probes)) as daemon:
        daemon.command(TOASTER_PLANT, "SET 80", "ON")
        status = daemon.wait_for(lambda status: (status["load"]["temperature"] or 0) > 79)
        assert status["extra_probes"]["shell"] < 70
        assert "the target is for part" in daemon.ctl("status").stdout
        daemon.command("SIM load_probe_out")
        status = daemon.wait_for(lambda status: status["load"]["problem"] == "not_closing")
        assert "has it fallen out" in status["warning"]
        assert (status["load"]["air_target"], status["simulated"]) == (80, ["load_probe_out"])
        daemon.command("SIM repair")
        daemon.wait_for(lambda status: status["warning"] is None)
