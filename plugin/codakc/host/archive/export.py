"""Write what a SeisComP knows into a folder. Runs under a Python that loads its bindings.

It takes the name of sccoda, to read the same configuration and bindings. The request comes on
standard input, where other users cannot see a password. Nothing is written to the database.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

from seiscomp import client, datamodel, io

from codakc.host.archive.request import ANSWER, EVENTS, INVENTORY, Answer, Request
from codakc.host.datamodel.database import Database, DatabaseError
from codakc.host.datamodel.module import keys_of, stream_plugins
from codakc.host.datamodel.network import Network
from codakc.host.datamodel.objects import children
from codakc.kernel.signal.records import Origin

STORE = "queues.production.processors.messages.dbstore"
THIS_MACHINE = ("localhost", "127.0.0.1", "[::1]")


class Export(client.Application):  # type: ignore[misc]
    def __init__(self, request: Request) -> None:
        self._request, self._uri = request, request.database or _configured_database()
        driver, mark, _ = self._uri.partition("://")
        words = ["sccoda", "--console=1", *([f"--plugins=db{driver}"] if mark else [])]
        super().__init__(len(words), words)
        self.setMessagingEnabled(not self._uri)
        self.setDatabaseEnabled(True, True)
        self.setRecordStreamEnabled(True)
        self.setLoadInventoryEnabled(True)
        self.setLoadConfigModuleEnabled(True)

    def validateParameters(self) -> bool:  # noqa: N802
        is_valid = bool(super().validateParameters())
        self.setMessagingUsername("")
        if self._uri:
            self.setDatabaseURI(self._uri)
        return is_valid

    def run(self) -> bool:
        folder, network = Path(self._request.folder), Network(self)
        try:
            hypocentres = Database(self.query(), (), ()).hypocentres_between(*self._request.span_s)
            chosen = [row[0] for row in hypocentres if self._request.admits(*row[1:])]
            _write(self._parameters(chosen), folder / EVENTS)
        except DatabaseError as error:
            print(f"[error] {error}", file=sys.stderr)
            return False
        _write(client.Inventory.Instance().inventory(), folder / INVENTORY)
        enabled = network.nearest_first(Origin(0.0, 0.0, 0.0, None))
        answer = Answer(
            events_in_span=len(hypocentres),
            events_chosen=len(chosen),
            module_keys=network.module_keys,
            station_keys={station: network.keys_at(station) for station in enabled},
            url=self.recordStreamURL(),
            plugins=stream_plugins(self),
            python=sys.executable,
            environment=dict(os.environ),
        )
        (folder / ANSWER).write_text(json.dumps(vars(answer)))
        return True

    def _parameters(self, event_ids: list[str]) -> Any:
        parameters, query = datamodel.EventParameters(), self.query()
        for event_id in event_ids:
            event = self._object(datamodel.Event, event_id)
            parameters.add(event)
            for origin_id in dict.fromkeys([event.preferredOriginID(), *self._of_tensors(event)]):
                event.add(datamodel.OriginReference(origin_id))
                if not parameters.findOrigin(origin_id):
                    origin = self._object(datamodel.Origin, origin_id)
                    query.loadArrivals(origin)
                    query.loadMagnitudes(origin)
                    parameters.add(origin)
            for found in list(query.getPicks(event.preferredOriginID())):
                if not parameters.findPick(datamodel.Pick.Cast(found).publicID()):
                    parameters.add(datamodel.Pick.Cast(found))
        # The bindings answer a lost connection with no rows. This raises.
        Database(query, (), ()).events_preferring("")
        return parameters

    def _of_tensors(self, event: Any) -> list[str]:
        """The origins that carry the Mw of the preferred moment tensor."""
        kind = datamodel.FocalMechanism
        found = kind.Cast(
            self.query().getObject(kind.TypeInfo(), event.preferredFocalMechanismID())
        )
        if found is None:
            return []
        self.query().loadMomentTensors(found)
        return [
            each.derivedOriginID()
            for each in children(found, "momentTensor")
            if each.derivedOriginID()
        ]

    def _object(self, kind: Any, public_id: str) -> Any:
        found = kind.Cast(self.query().getObject(kind.TypeInfo(), public_id))
        if found is None:
            raise DatabaseError(f"the database did not give {public_id}")
        return found


def _configured_database() -> str:
    """Empty where scmaster has to be asked. On its own machine it need not be running."""
    ours, scmaster = keys_of("sccoda"), keys_of("scmaster")
    if ours.get("database"):
        return ours["database"]
    server = ours.get("connection.server", "localhost").rpartition("://")[2]
    if server.startswith(THIS_MACHINE) and scmaster.get(f"{STORE}.read"):
        return f"{scmaster[STORE + '.driver']}://{scmaster[STORE + '.read']}"
    return ""


def _write(root: Any, path: Path) -> None:
    archive = io.XMLArchive()
    archive.create(str(path))
    archive.writeObject(root)
    archive.close()


def main() -> int:
    return int(Export(Request(**json.load(sys.stdin)))())
