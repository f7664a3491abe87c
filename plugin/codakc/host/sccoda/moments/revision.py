"""From an event's spectrum to the Mw(coda) that should be stored, and who may change it."""

from dataclasses import replace

from codakc.host.datamodel.events import NetworkMagnitude, Solution, StationMagnitude
from codakc.host.datamodel.moments import WholeMagnitude
from codakc.kernel.spectrum.results import MAGNITUDE_TYPE, NOTE_MEANINGS, EventSpectrum

EARLY, FINAL, WITHDRAWN = "codakc/sccoda/early", "codakc/sccoda", "codakc/sccoda/withdrawn"
# scolv changes the method when an analyst recalculates, and the status when one judges.
STATUS_OF = {EARLY: "preliminary", FINAL: "", WITHDRAWN: "rejected"}
# The id of the comment, the field of the spectrum, and its unit.
SOURCE_COMMENTS = (
    ("cornerFrequency", "corner_hz", "Hz"),
    ("stressDrop", "stress_drop_mpa", "MPa"),
    ("radiatedEnergy", "energy_j", "J"),
    ("apparentStress", "apparent_stress_mpa", "MPa"),
)
_OUR_COMMENTS = (*(name for name, _, _ in SOURCE_COMMENTS), "interval", "notes", "reason")


def stored_moment(solution: Solution) -> WholeMagnitude | None:
    stations = {s.id: s for s in solution.station_magnitudes if s.type == MAGNITUDE_TYPE}
    networks = [each for each in solution.magnitudes if each.type == MAGNITUDE_TYPE]
    # If there are two, one is an analyst's.
    return WholeMagnitude(min(networks, key=_is_ours), stations) if networks else None


def may_write(stored: WholeMagnitude | None, *, take_over: bool) -> bool:
    """``take_over`` lets another program's value go, if nobody has judged it."""
    return stored is None or _is_ours(stored.network) or (take_over and not stored.network.status)


def measured(
    spectrum: EventSpectrum, origin_id: str, stored: WholeMagnitude | None, *, is_final: bool
) -> WholeMagnitude:
    assert spectrum.mw and spectrum.uncertainty
    method = FINAL if is_final else EARLY
    # scolv gives new ids to what it copies.
    ids = {each.stream: each.id for each in stored.stations.values()} if stored else {}
    stations = [
        StationMagnitude(
            id=ids.get(each.stream, f"{origin_id}/staMag/{MAGNITUDE_TYPE}/{each.stream}"),
            type=MAGNITUDE_TYPE,
            method_id=FINAL,
            passed=each.used,
            stream=each.stream,
            value=round(each.mw, 3),
        )
        for each in spectrum.stations
        if each.mw is not None
    ]
    network = NetworkMagnitude(
        id=stored.network.id if stored else f"{origin_id}/netMag/{MAGNITUDE_TYPE}",
        type=MAGNITUDE_TYPE,
        status=STATUS_OF[method],
        station_count=len(spectrum.used_stations),
        contributions=frozenset(each.id for each in stations),
        method_id=method,
        value=round(spectrum.mw.value, 3),
        uncertainty=round(spectrum.uncertainty, 3),
        comments=_others_comments(stored) | _comments(spectrum),
    )
    return WholeMagnitude(network, {each.id: each for each in stations})


def withdrawn(stored: WholeMagnitude, reason: str) -> WholeMagnitude:
    """It is marked and not removed, because the event may name it as its preferred magnitude."""
    network = replace(
        stored.network,
        status=STATUS_OF[WITHDRAWN],
        station_count=0,
        contributions=frozenset(),
        method_id=WITHDRAWN,
        comments=_others_comments(stored) | {"reason": reason},
    )
    return WholeMagnitude(network, {})


def _is_ours(network: NetworkMagnitude) -> bool:
    # scolv leaves an empty, rejected magnitude where it could compute none.
    is_empty = network.status == "rejected" and not network.station_count
    return is_empty or STATUS_OF.get(network.method_id) == network.status


def _others_comments(stored: WholeMagnitude | None) -> dict[str, str]:
    comments = stored.network.comments if stored else {}
    return {name: text for name, text in comments.items() if name not in _OUR_COMMENTS}


def _comments(spectrum: EventSpectrum) -> dict[str, str]:
    """Each begins with its number, for programs."""
    assert spectrum.mw
    comments = {"interval": f"{spectrum.mw.low:.2f} to {spectrum.mw.high:.2f} (95 %)"}
    for name, field, unit in SOURCE_COMMENTS:
        if each := getattr(spectrum, field):
            comments[name] = f"{each.value:.3g} {unit} (95 %: {each.low:.3g} to {each.high:.3g})"
    if spectrum.notes:
        comments["notes"] = "; ".join(NOTE_MEANINGS[note] for note in spectrum.notes)
    return comments
