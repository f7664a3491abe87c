"""Write the host's input from QuakeML, and read its output, without codakc's own code."""

from types import SimpleNamespace

import obspy
from lxml import etree
from obspy.geodetics import locations2degrees

SCML = "http://geofon.gfz-potsdam.de/ns/seiscomp3-schema/0.12"


def origin_xml(event, inventory, origin_id="origin", **changes):
    """The event's origin, or a relocation of it, with the distances that scamp needs."""
    origin = event.origins[0]
    place = {"latitude": origin.latitude, "longitude": origin.longitude}
    place |= {"time": origin.time, "depth": origin.depth / 1000} | changes
    sites = {station.code: station for network in inventory for station in network}
    arrivals = ""
    for pick in usable_picks(event):
        site = sites[pick.waveform_id.station_code]
        degrees = locations2degrees(
            place["latitude"], place["longitude"], site.latitude, site.longitude
        )
        arrivals += (
            f"<arrival><pickID>{pick.resource_id}</pickID><phase>{pick.phase_hint}</phase>"
            f"<distance>{degrees}</distance><weight>1</weight></arrival>"
        )
    values = "".join(
        f"<{tag}><value>{value}</value></{tag}>"
        for tag, value in place.items()
        if value is not None
    )
    count = len(usable_picks(event))
    quality = f"<quality><usedPhaseCount>{count}</usedPhaseCount></quality>"
    mode = "<evaluationMode>automatic</evaluationMode>"
    created = f"<creationTime>{obspy.UTCDateTime()}</creationTime>"
    author = f"<creationInfo><agencyID>TEST</agencyID>{created}</creationInfo>"
    return f'<origin publicID="{origin_id}">{values}{quality}{mode}{author}{arrivals}</origin>'


def usable_picks(event):
    return [pick for pick in event.picks if pick.waveform_id.channel_code[:2] in ("HH", "EH")]


def picks_xml(event):
    return "".join(
        f'<pick publicID="{pick.resource_id}"><time><value>{pick.time}</value></time>'
        f'<waveformID networkCode="{pick.waveform_id.network_code}" '
        f'stationCode="{pick.waveform_id.station_code}" '
        f'locationCode="{pick.waveform_id.location_code or ""}" '
        f'channelCode="{pick.waveform_id.channel_code}"/>'
        f"<phaseHint>{pick.phase_hint}</phaseHint></pick>"
        for pick in usable_picks(event)
    )


def past_event_xml(event, inventory):
    """Picks, origin, magnitudes and event, as a database holds them after a review."""
    name = str(event.resource_id)
    magnitudes = "".join(
        f'<magnitude publicID="{name}/magnitude/{number}"><type>{each.magnitude_type}</type>'
        f"<magnitude><value>{each.mag}</value></magnitude></magnitude>"
        for number, each in enumerate(event.magnitudes)
    )
    origin = origin_xml(event, inventory, f"{name}/origin")
    return (
        picks_xml(event)
        + origin.replace("</origin>", f"{magnitudes}</origin>")
        + f'<event publicID="{name}"><preferredOriginID>{name}/origin</preferredOriginID>'
        f"<preferredMagnitudeID>{name}/magnitude/0</preferredMagnitudeID>"
        f"<originReference>{name}/origin</originReference></event>"
    )


def write_parameters(path, *parts):
    path.write_text(
        f'<seiscomp xmlns="{SCML}" version="0.12">'
        f"<EventParameters>{''.join(parts)}</EventParameters></seiscomp>"
    )
    return path


class Bulletin:
    def __init__(self, path):
        self.path = path
        self.tree = etree.parse(path)
        for element in self.tree.iter(etree.Element):
            element.tag = etree.QName(element).localname

    def amplitudes(self, kind):
        return {
            _station(element): SimpleNamespace(
                value=float(element.findtext("amplitude/value")),
                unit=element.findtext("unit"),
                start=obspy.UTCDateTime(element.findtext("timeWindow/reference")),
                length_s=float(element.findtext("timeWindow/end")),
                method_id=element.findtext("methodID"),
                xml=etree.tostring(element, encoding="unicode"),
            )
            for element in self.tree.iterfind(f"*/amplitude[type='{kind}']")
        }

    def stations(self, kind, origin_id="origin"):
        found = self._origin(origin_id).iterfind(f"stationMagnitude[type='{kind}']")
        return {_station(element): float(element.findtext("magnitude/value")) for element in found}

    def weights(self, kind, origin_id="origin"):
        origin = self._origin(origin_id)
        stations = {
            each.get("publicID"): _station(each) for each in origin.iter("stationMagnitude")
        }
        return {
            stations[each.findtext("stationMagnitudeID")]: float(each.findtext("weight"))
            for each in origin.iterfind(f"magnitude[type='{kind}']/stationMagnitudeContribution")
        }

    def network(self, origin_id="origin"):
        return {
            element.findtext("type"): float(element.findtext("magnitude/value"))
            for element in self._origin(origin_id).iterfind("magnitude")
            if element.findtext("evaluationStatus") != "rejected"
        }

    def _origin(self, origin_id):
        return self.tree.find(f"*/origin[@publicID='{origin_id}']")


def _station(element):
    stream = element.find("waveformID")
    return f"{stream.get('networkCode')}.{stream.get('stationCode')}"
