"""Print station classes and inventory epochs from SeisComP's database, a JSON list a line.

Runs under SeisComP's Python, which need not have codakc. The request comes on standard input,
where other users cannot see its password. Nothing is written to the database.
"""

import json
import re
import sys
from typing import Any, NoReturn

from seiscomp.config import Config
from seiscomp.io import DatabaseInterface
from seiscomp.system import Environment, PluginRegistry

# A name in braces is a column, which PostgreSQL spells with a prefix.
CLASSES = """
FROM Event e
JOIN PublicObject pe ON pe._oid = e._oid
JOIN PublicObject po ON po.{publicID} = e.{preferredOriginID}
JOIN Origin o ON o._oid = po._oid
JOIN StationMagnitude s ON s._parent_oid = o._oid
"""
CLASS_COLUMNS = """
pe.{publicID}, e.{type}, o.{time_value}, o.{time_value_ms}, o.{depth_value}, o.{latitude_value},
o.{longitude_value},
(SELECT MAX(m.{magnitude_value}) FROM Magnitude m
 WHERE m._parent_oid = o._oid AND m.{type} = s.{type}),
s.{waveformID_networkCode}, s.{waveformID_stationCode}, s.{waveformID_locationCode},
s.{waveformID_channelCode}, s.{magnitude_value}, s.{passedQC},
(SELECT COUNT(*) FROM Comment c WHERE s.{passedQC} = '0' AND c._parent_oid = o._oid
 AND c.{text} LIKE '% not used: outlier%'
 AND REPLACE(c.{text}, s.{waveformID_stationCode}, '') <> c.{text})
"""
EPOCHS = """
FROM Network n
JOIN Station s ON s._parent_oid = n._oid
JOIN SensorLocation l ON l._parent_oid = s._oid
JOIN Stream c ON c._parent_oid = l._oid
"""
EPOCH_COLUMNS = "n.{code}, s.{code}, l.{code}, c.{code}, c.{start}, c.{end}"
STORE = "queues.production.processors.messages.dbstore"


def fail(message: str) -> NoReturn:
    print(json.dumps(["error", message]))
    sys.exit(1)


def configured_uri() -> str:
    config = Config()
    Environment.Instance().initConfig(config, "scmaster")
    found = {name: ",".join(config.getStrings(name)) for name in config.names()}
    if found.get("database"):
        return found["database"]
    if found.get(f"{STORE}.driver") and found.get(f"{STORE}.read"):
        return f"{found[STORE + '.driver']}://{found[STORE + '.read']}"
    fail("SeisComP's configuration names no database; give its URI")


def connect(uri: str) -> Any:
    driver, mark, _ = uri.partition("://")
    # Without a driver SeisComP would try MySQL.
    if not mark or not re.fullmatch(r"[a-z0-9]+", driver):
        fail("write the URI like sqlite3:///path/seiscomp.db or mysql://user:password@host/name")
    plugins = PluginRegistry.Instance()
    plugins.addPluginName(f"db{driver}")
    plugins.loadPlugins()
    if not DatabaseInterface.Create(driver):
        fail(f"this SeisComP has no database plugin db{driver}")
    return DatabaseInterface.Open(uri) or fail(f"cannot open the {driver} database; check its URI")


def print_rows(database: Any, kind: str, columns: str, source: str) -> None:
    def begin(what: str) -> None:
        query = re.sub(
            r"{(\w+)}", lambda name: database.convertColumnName(name[1]), f"SELECT {what} {source}"
        )
        if not database.beginQuery(query):
            fail("the database is locked, or does not have SeisComP's tables")

    # A row that cannot be fetched looks like the end of the result, so the rows are counted first.
    begin("COUNT(*)")
    remaining = int(database.getRowFieldString(0)) if database.fetchRow() else 1
    database.endQuery()
    begin(columns)
    while database.fetchRow():
        fields = map(database.getRowFieldString, range(database.getRowFieldCount()))
        print(json.dumps([kind, *fields]))
        remaining -= 1
    database.endQuery()
    if remaining > 0:
        fail("the database was busy or broke off its answer; try again")


if __name__ == "__main__":
    request = json.load(sys.stdin)
    opened = connect(request["uri"] or configured_uri())
    print_rows(opened, "class", CLASS_COLUMNS, f"{CLASSES} WHERE s.{{type}} = '{request['type']}'")
    print_rows(opened, "epoch", EPOCH_COLUMNS, EPOCHS)
