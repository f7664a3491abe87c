"""SeisComP bindings for a calibration.

They are written as ``module.trunk.NET.STA.*`` keys, which the host lays over a station's global
binding. A station can have only one such binding, so a key file of ours would replace the
operator's. They name the file and hold no δst: a term stands once, and cannot go stale.
"""

from codakc.calibration.energy_class.model import Calibration

FORMAT_VERSION = 1
CALIBRATION_KEYS = ("amplitudes.Ac100.calibration", "magnitudes.Kc.calibration")
METHOD_KEY = "amplitudes.Ac100.method"
SCOPE = "module.trunk."


def calibrated_stations(calibration: Calibration) -> list[str]:
    """Codes like ``CI.CLC``."""
    return sorted(
        {
            f"{term.network}.{code}"
            for term in calibration.stations
            if term.network and term.delta_st is not None
            for code in term.codes
        }
    )


def network_keys(calibration: Calibration, path: str) -> dict[str, str]:
    """Without these, a station that the file lacks would be measured on Kamchatka's curves."""
    keys = dict.fromkeys(CALIBRATION_KEYS, f'"{path}"')
    return keys if "power" in calibration.scales else keys | {METHOD_KEY: "peak"}


def station_keys(calibration: Calibration, path: str) -> dict[str, str]:
    return {
        f"{SCOPE}{station}.{key}": f'"{path}"'
        for station in calibrated_stations(calibration)
        for key in CALIBRATION_KEYS
    }


def bindings_text(calibration: Calibration, path: str) -> str:
    """Lines for the end of global.cfg, where ``path`` is the calibration file."""
    lines = [
        f"# codakc bindings, format {FORMAT_VERSION}",
        "# Import them with codakc bind, or append them to etc/global.cfg.",
        "# They lie over each station's global binding, whose other keys stay in force.",
        "# The station terms are in the calibration file; a deltaSt in a binding replaces one.",
        "",
        "# The whole network. A station that the file does not know gets no Kc.",
        *(f"{key} = {value}" for key, value in network_keys(calibration, path).items()),
        "",
        "# The calibrated stations, whatever calibration their key files name.",
        *(f"{key} = {value}" for key, value in station_keys(calibration, path).items()),
    ]
    return "\n".join(lines) + "\n"
