"""The daemon's life: its parts are started in a safe order, and stopped with the heat first."""

import logging
import sys
from collections.abc import Iterable
from contextlib import ExitStack

from ovend import __version__
from ovend.config.loader import Config
from ovend.daemon.alerts.desk import AlertDesk
from ovend.daemon.commands.command_queue import QueuedCommand
from ovend.daemon.commands.executor import Answer, CommandExecutor, log_answer
from ovend.daemon.commands.reply_queue import ReplyQueue
from ovend.daemon.commands.timed_start import TimedStarts
from ovend.daemon.fitting.runner import ChildProcessRunner
from ovend.daemon.frozen_heap import FrozenHeap
from ovend.daemon.hardware import helpers
from ovend.daemon.hardware.helper_watch import HelperWatch
from ovend.daemon.hardware.panel import Panel
from ovend.daemon.interfaces import Interfaces
from ovend.daemon.live_port import LivePort
from ovend.daemon.loop import ControlLoop
from ovend.daemon.reload import ANSWER_WITHIN_S, Reloaded, Reloader
from ovend.daemon.reporter import Reporter
from ovend.daemon.run_log.writer import RunLog
from ovend.daemon.startup import log_config, record_wiring, restore_oven, tell_of_changed_readings
from ovend.daemon.storage.folder_lock import locked
from ovend.daemon.storage.resume import Resume
from ovend.daemon.storage.state_file import StateFile
from ovend.daemon.storage.state_writer import StateWriter, Urgency
from ovend.daemon.systemd.journal import fields
from ovend.daemon.systemd.notifier import Notifier
from ovend.daemon.systemd.signals import Crash, Signals
from ovend.errors import ConfigError, OvendError
from ovend.events import Event
from ovend.interfaces.summary import headline
from ovend.status import DaemonKeys
from ovend.tuning.experiment import FitRunner
from rt_helper.helper import Helper, HelperError, HelperInUseError
from rt_helper.pigpio.claim import reserve_pigpiod

# After each system call, the control thread may wait this long for a busy thread, such as a reload.
# A step through pigpiod makes some 40 calls and has 140 ms, so Python's own 5 ms is too long.
THREAD_TURN_S = 0.0005

_STILL_READING = (
    "The files are still being read, and will apply when they have been. The log will say what "
    "changed. If it does not, check the disk."
)

log = logging.getLogger(__name__)


def serve(config: Config, signals: Signals) -> int:
    """Run until told to stop, and return the exit status. Raises OvendError if it cannot start."""
    log.info("ovend %s is starting", __version__, extra=fields(event="starting"))
    log_config(config)
    sys.setswitchinterval(THREAD_TURN_S)
    with ExitStack() as cleanup:
        cleanup.enter_context(locked(config.state_dir))
        record_wiring(config)
        # The hardware comes first: starting it clears whatever an earlier process left on.
        helper, panel = helpers.make_helper(config), Panel(config)
        cleanup.callback(panel.close)
        cleanup.callback(helper.close)
        panel.start()
        try:
            if config.helper.kind == "pigpio":
                cleanup.enter_context(reserve_pigpiod(config.helper.port))
            helper.start()
        except HelperInUseError as error:  # as a ConfigError, systemd does not try it again
            raise ConfigError(str(error)) from None
        except HelperError as error:
            raise OvendError(str(error)) from None
        tell_of_changed_readings(config)
        fit_runner = ChildProcessRunner()
        cleanup.callback(fit_runner.close)
        service = Service(config, helper, panel, fit_runner)
        service.start(cleanup)
        return service.run(signals)


class Service:
    """The thread that calls `run` is the control thread, and the only one to touch the oven."""

    def __init__(self, config: Config, helper: Helper, panel: Panel, fit_runner: FitRunner) -> None:
        state_file = StateFile(config.state_dir, simulated=config.helper.kind == "sim")
        self._helper = helper
        self._panel = panel
        self._oven = restore_oven(config, state_file, fit_runner)
        self._writer = StateWriter(state_file)
        self._run_log = RunLog(config)
        self._resume = Resume(config)
        self._port = LivePort(config)
        self._interfaces = Interfaces(self._port)
        self._alerts = AlertDesk(self._port, self._interfaces.publish_alert)
        self._notifier = Notifier()
        self._reloader = Reloader()
        self._timed_starts = TimedStarts(lambda: self._port.config)
        self._heap = FrozenHeap()
        self._config_error: str | None = None
        self._restart_needed: tuple[str, ...] = ()
        self._ready = False
        self._watch = HelperWatch(helper, self._oven)
        self._reporter = Reporter(
            self._oven,
            self._port,
            self._writer,
            self._run_log,
            self._own_status,
            self._announce,
        )
        executor = CommandExecutor(
            self._oven,
            self._port.queue,
            lambda c: helpers.simulate(helper, c),
            self._timed_starts,
            self._reloader.ask,
            self._alerts.ask_for_test,
        )
        self._replies = ReplyQueue(self._writer.confirm)
        self._loop = ControlLoop(
            self._oven, helper, panel, self._watch, executor, self._reporter, self._replies
        )

    def start(self, cleanup: ExitStack) -> None:
        helpers.configure_helper(self._helper, self._port.config)
        self._timed_starts.start()
        self._alerts.configure()
        cleanup.callback(self._alerts.close)
        self._reporter.publish_status()
        self._interfaces.start(cleanup)
        self._run_log.start()
        cleanup.callback(self._run_log.close)
        self._resume.start()
        cleanup.callback(self._resume.close)
        self._writer.start()
        cleanup.callback(self._writer.close)
        self._writer.save(self._oven.state(), Urgency.VITAL)
        self._heap.freeze()

    def run(self, signals: Signals) -> int:
        try:
            while not signals.stop and not signals.crash:
                self._loop.turn()
                self._between_turns(signals)
        except Exception as error:
            signals.crash = Crash("control", error)
        finally:
            try:
                self._helper.drive(0.0, armed=False)
            finally:
                self._wind_down(signals.crash)
        return 1 if signals.crash else 0

    def _between_turns(self, signals: Signals) -> None:
        self._heap.poll(may_pause=self._oven.mode in ("off", "fault"))
        self._timed_starts.follow_clock(self._oven)
        helpers.simulate_fan(self._helper, self._oven.fan_on)
        if (connected := self._interfaces.mqtt_connected) is not None:
            self._oven.set_link(connected)
        if not self._ready:
            if self._watch.settled:
                self._become_ready()
            return
        self._alerts.look(may_resume=self._port.config.profiles.resume and self._oven.may_resume)
        if verdict := self._resume.poll(self._oven, self._writer.receipt):
            self._reporter.publish_status()
            self._alerts.tell_of_resuming(verdict)
        self._alerts.beat()
        self._send_answers(self._alerts.take_answers())
        self._panel.stop_is_unsaved = self._writer.receipt.problem is not None
        self._notifier.alive(lambda: headline(self._port.status()))
        self._tend_reload(signals)

    def _announce(self, events: list[Event]) -> None:
        self._interfaces.announce()
        self._alerts.note(events)

    def _become_ready(self) -> None:
        self._ready = True
        self._notifier.ready()
        log.info("ready: %s", headline(self._port.status()), extra=fields(event="ready"))

    def _tend_reload(self, signals: Signals) -> None:
        reloader = self._reloader
        if result := reloader.take_result():
            if isinstance(result, OvendError):
                self._refuse_config(result)
            else:
                self._apply_config(result)
            self._notifier.ready()
        elif (signals.reload or reloader.is_wanted) and not reloader.busy:
            signalled, signals.reload = signals.reload, False
            self._notifier.reloading()
            reloader.start(self._port.config, signalled)
        self._answer(reloader.take_overdue(ANSWER_WITHIN_S), False, _STILL_READING)

    def _refuse_config(self, error: OvendError) -> None:
        self._config_error = str(error)
        text = f"the config was not reloaded, and the running one stays in force:\n{error}"
        log.error("%s", text, extra=fields(event="reload_failed"))
        self._reporter.publish_status()
        self._answer(self._reloader.take_askers(), False, text)

    def _apply_config(self, reloaded: Reloaded) -> None:
        config = reloaded.config
        if not reloaded.only_profiles:
            self._config_error, self._restart_needed = None, reloaded.restart_needed
        followed = self._port.status()["profile"]
        name, old_profiles = followed and followed["name"], self._port.config.library.profiles
        self._oven.reconfigure(config)
        helpers.configure_helper(self._helper, config)
        self._run_log.reconfigure(config)
        self._resume.reconfigure(config)
        self._port.config = config
        self._alerts.configure()
        changes = " ".join(reloaded.changes) or "Nothing has changed."
        what = "profiles were" if reloaded.only_profiles else "config was"
        log.info("the %s reloaded. %s", what, changes, extra=fields(event="reloaded"))
        if reloaded.restart_needed:
            keys = ", ".join(reloaded.restart_needed)
            log.warning("these keys keep their old values until a restart: %s", keys)

        # New limits may have ended a run, or moved the target.
        effects = self._reporter.report(stepped=False, commanded=True)
        lines = [reloaded.describe(), *(event.message for event in effects)]
        is_rewritten = name and old_profiles.get(name) != config.library.profiles.get(name)
        if is_rewritten and self._oven.mode == "profile":
            lines.append(f"The run of {name} goes on with the steps that it began with.")
        self._answer(self._reloader.take_askers(), True, "\n".join(lines))

    def _answer(self, askers: list[QueuedCommand], ok: bool, message: str) -> None:
        self._send_answers(Answer(queued, ok, message) for queued in askers)

    def _send_answers(self, answers: Iterable[Answer]) -> None:
        for answer in answers:
            log_answer(answer)
            self._replies.send([answer])

    def _wind_down(self, crash: Crash | None) -> None:
        self._helper.close()
        self._panel.close()
        self._notifier.stopping()
        if crash:
            # The fault is saved, so the process that systemd starts next says what happened.
            log.critical("the %s thread failed", crash.thread, exc_info=crash.error)
            self._oven.trip(
                "internal_error",
                f"ovend's {crash.thread} thread failed with {crash.error!r}, so the heat went "
                "off: this is a bug, and the log has its traceback",
            )
        self._oven.shut_down()
        self._reporter.report(stepped=False, commanded=True)
        self._writer.finish()
        self._alerts.look()
        self._send_answers(self._alerts.take_answers(within_s=0.0))
        self._answer(self._reloader.take_overdue(0.0), False, "the daemon is stopping")
        self._replies.send()
        self._port.queue.close(self._writer.receipt.problem)
        log.info("stopping, with the heat off", extra=fields(event="stopping"))

    def _own_status(self) -> DaemonKeys:
        return {
            "alerts": self._alerts.status(),
            "mqtt_connected": self._interfaces.mqtt_connected,
            "dashboard": self._interfaces.dashboard_url,
            "helper": helpers.report_of(self._port.config, self._helper),
            "panel": self._panel.status(),
            "simulated": helpers.simulated_mishaps(self._helper),
            "longest_pause_s": round(self._loop.longest_pause_s, 4),
            "config_error": self._config_error,
            "restart_needed": list(self._restart_needed),
        }
