"""The daemon's dealings with systemd: the journal, the watchdog and signals."""
