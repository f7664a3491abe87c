"""The SeisComP module: its options, its messages and its ways to run."""

import logging
import math
import shutil
import sys
import time
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from seiscomp import client, core, datamodel

from codakc.errors import InputError
from codakc.host.bindings import class_types
from codakc.host.datamodel.database import Database, DatabaseError
from codakc.host.datamodel.module import report_python, stream_plugins, strings, summary_keys
from codakc.host.datamodel.network import Network
from codakc.host.datamodel.objects import posix_s
from codakc.host.processors.moments import AMPLITUDE_TYPE
from codakc.host.sccoda.classes.assignments import Types
from codakc.host.sccoda.classes.product import ClassProduct
from codakc.host.sccoda.context import Context, Store
from codakc.host.sccoda.data.feed import Source
from codakc.host.sccoda.flags import FLAGS
from codakc.host.sccoda.logs import log_to_host
from codakc.host.sccoda.moments.product import MomentProduct
from codakc.host.sccoda.options import read_module_options
from codakc.host.sccoda.pages import Pages
from codakc.host.sccoda.restart import missed_since_s, restart
from codakc.host.sccoda.schedule import Schedule
from codakc.host.sccoda.stores import ParameterFile, RunningSystem
from codakc.host.sccoda.task import Product, Task
from codakc.kernel.spectrum.results import MAGNITUDE_TYPE
from codakc.memory import reuse_freed_arrays

log = logging.getLogger(__name__)

SUBSCRIPTIONS = ("EVENT", "LOCATION")
POLL_S = 0.05
# After a lost connection, events are looked at from this long before it was noticed.
DISCONNECT_MARGIN_S = 600.0


class Sccoda(client.Application):  # type: ignore[misc]
    def __init__(self, arguments: Sequence[str]) -> None:
        super().__init__(len(arguments), list(arguments))
        self.setMessagingEnabled(True)
        self.setDatabaseEnabled(True, True)
        self.setRecordStreamEnabled(True)
        self.setLoadInventoryEnabled(True)
        self.setLoadConfigModuleEnabled(True)
        self.setAutoApplyNotifierEnabled(False)
        self.setPrimaryMessagingGroup("AMPLITUDE")
        for group in SUBSCRIPTIONS:
            self.addMessagingSubscription(group)
        self._missed_since_s = missed_since_s()
        self._changed_origins: set[str] = set()

    def createCommandLineDescription(self) -> None:  # noqa: N802
        for group in dict.fromkeys(flag.group for flag in FLAGS):
            self.commandline().addGroup(group)
        for flag in FLAGS:
            line = self.commandline()
            add = line.addStringOption if flag.argument else line.addOption
            add(flag.group, ",".join(filter(None, (flag.name, flag.letter))), flag.help)

    def validateParameters(self) -> bool:  # noqa: N802
        if not super().validateParameters():
            return False
        if self._is_asked:
            self.setLoggingToStdErr(True)
        if self._option("ep"):
            self.setMessagingEnabled(False)
            if not self.isInventoryDatabaseEnabled():
                has_database = bool(self._option("database"))
                self.setDatabaseEnabled(has_database and self.isConfigDatabaseEnabled(), False)
                self.setLoadConfigModuleEnabled(has_database or not self.isConfigDatabaseEnabled())
        elif self._is_asked:
            # Lets scmaster choose a name, so that it runs beside the module in real time.
            self.setMessagingUsername("")
        return True

    def run(self) -> bool:
        log_to_host()
        try:
            with ExitStack() as self._cleanup:
                self._network = Network(self)
                self._options = read_module_options(self._network.module_keys)
                self._types = self._amplitude_types()
                folder = self._options.report_folder
                self._pages = Pages(Path(folder).absolute(), report_python()) if folder else None
                if self._option("ep"):
                    return self._run_on_file()
                return self._run_on_system()
        except (InputError, DatabaseError) as error:
            log.error("%s", error)
            print(f"{self.name()}: {error}", file=sys.stderr)
            return False

    def addObject(self, parent_id: str, added: Any) -> None:  # noqa: N802
        if event := datamodel.Event.Cast(added):
            self._schedule.notice(event.publicID())

    def updateObject(self, parent_id: str, changed: Any) -> None:  # noqa: N802
        self.addObject(parent_id, changed)
        if origin := datamodel.Origin.Cast(changed):
            self._changed_origins.add(origin.publicID())
        elif datamodel.Arrival.Cast(changed):
            self._changed_origins.add(parent_id)

    def handleDisconnect(self) -> None:  # noqa: N802
        self._disconnected_time_s = time.time()

    def handleReconnect(self) -> None:  # noqa: N802
        log.warning("the connection to scmaster was lost; starting anew, to make up for it")
        self._note_missed(self._disconnected_time_s - DISCONNECT_MARGIN_S)
        self._cleanup.close()
        restart(self._missed_since_s)

    def handleTimeout(self) -> None:  # noqa: N802
        try:
            if self._missed_since_s < math.inf:
                self._schedule.catch_up(self._database.events_since(self._missed_since_s))
                self._missed_since_s = math.inf
            for origin_id in sorted(self._changed_origins):
                for event_id in self._database.events_preferring(origin_id):
                    self._schedule.notice(event_id)
            self._changed_origins.clear()
        except DatabaseError as error:
            log.warning("%s; trying again", error)
        self._step(self._schedule)

    def _note_missed(self, since_s: float) -> None:
        self._missed_since_s = min(self._missed_since_s, since_s)

    def _step(self, schedule: Schedule) -> None:
        schedule.step(time.time())
        if self._pages:
            self._pages.step()

    @property
    def _is_asked(self) -> bool:
        return any(map(self._option, ("ep", "event", "start-time", "end-time")))

    def _option(self, name: str) -> str:
        line = self.commandline()
        return str(line.optionString(name)) if line.hasOption(name) else ""

    def _amplitude_types(self) -> list[Types]:
        known = class_types(self._network.module_keys)
        types = []
        for name in dict.fromkeys(strings(self, "amplitudes", ["Ac100"])):
            if name in known:
                types.append(Types(name, *known[name]))
            else:
                log.warning("amplitudes: %s is not a coda amplitude, and is left to scamp", name)
        return types

    def _run_on_file(self) -> bool:
        file = ParameterFile(self, self._option("ep"))
        event_ids = self._named_events(file) or [
            event_id
            for event_id in file.event_ids
            if (event := file.event(event_id))
            and self._span_s()[0] <= event.origin.time_s <= self._span_s()[1]
        ]
        succeeded = self._work_through(self._new_schedule(file, awaits_scmag=False), event_ids)
        file.write(formatted=self.commandline().hasOption("formatted"))
        return succeeded

    def _run_on_system(self) -> bool:
        if not self.query():
            raise InputError("there is no database to read events from; --ep works without one")
        # What is read or sent now and again must not meet its own earlier self in memory.
        datamodel.PublicObject.SetRegistrationEnabled(False)
        self._database = Database(
            self.query(),
            [AMPLITUDE_TYPE, *(each.amplitude for each in self._types)],
            [MAGNITUDE_TYPE, *(each.magnitude for each in self._types)],
        )
        is_test = self.commandline().hasOption("test")
        system = RunningSystem(self, self._database, is_test=is_test)
        self._schedule = self._new_schedule(system, awaits_scmag=not is_test)
        if self._is_asked:
            # Nothing reads them in this run, and scmaster drops a client that falls behind.
            for group in strings(self, "connection.subscriptions", SUBSCRIPTIONS):
                self.connection().unsubscribe(group)
            event_ids = self._named_events(system) or self._database.events_between(*self._span_s())
            succeeded = self._work_through(self._schedule, event_ids)
            self.connection().syncOutbox()
            return succeeded
        if self._options.backlog_h:
            self._note_missed(time.time() - 3600 * self._options.backlog_h)
        self.enableTimer(1)
        return bool(super().run())

    def _new_schedule(self, store: Store, *, awaits_scmag: bool) -> Schedule:
        context = Context(
            store=store,
            network=self._network,
            source=self._source(),
            options=self._options,
            is_asked=self._is_asked,
            takes_over=self.commandline().hasOption("reprocess"),
            awaits_scmag=awaits_scmag,
            pages=self._pages,
            summary_keys=summary_keys(),
        )

        def new_task(event_id: str) -> Task:
            products: list[Product] = [ClassProduct(each, context) for each in self._types]
            if file := self._options.spectra_calibration:
                products.append(MomentProduct(file, context))
            return Task(event_id, products, context)

        schedule = Schedule(new_task, int(self._options.max_requests))
        self._cleanup.callback(schedule.close)
        return schedule

    def _source(self) -> Source:
        url = self._option("record-file") or self.recordStreamURL()
        if not url:
            raise InputError("there is no record stream: set recordstream, or give -I")
        if url in ("-", "file://-"):
            # Each event reads the records anew.
            copy = self._cleanup.enter_context(NamedTemporaryFile())  # noqa: SIM115
            shutil.copyfileobj(sys.stdin.buffer, copy)
            copy.flush()
            url = copy.name
        if kind := self._option("record-type"):
            url += f"#{kind}"
        return Source(url, stream_plugins(self, self._option("plugins")))

    def _named_events(self, store: Store) -> list[str]:
        event_ids = [each.strip() for each in self._option("event").split(",") if each.strip()]
        for event_id in event_ids:
            if store.event(event_id) is None:
                raise InputError(f"there is no event {event_id} with a preferred origin")
        return event_ids

    def _span_s(self) -> tuple[float, float]:
        def time_s(name: str, default: str) -> float:
            parsed = core.Time()
            if not parsed.fromString(self._option(name) or default):
                raise InputError(f"--{name}: write the time like 2024-03-01T12:00:00")
            return posix_s(parsed)

        span_s = time_s("start-time", "1900-01-01"), time_s("end-time", "2200-01-01")
        if span_s[0] > span_s[1]:
            raise InputError("--end-time is before --start-time")
        return span_s

    def _work_through(self, schedule: Schedule, event_ids: Sequence[str]) -> bool:
        log.info("events to measure: %d", len(event_ids))
        schedule.catch_up(reversed(event_ids))
        while not self.isExitRequested():
            if schedule.is_idle and (self._pages is None or self._pages.is_idle):
                break
            self._step(schedule)
            time.sleep(POLL_S)
        return schedule.is_idle and not schedule.has_failed


def main() -> int:
    reuse_freed_arrays()
    return int(Sccoda(sys.argv)())
