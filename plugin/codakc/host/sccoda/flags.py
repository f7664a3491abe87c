"""sccoda's command-line options, beside those that every module has."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Flag:
    group: str
    name: str
    help: str
    argument: str = ""
    letter: str = ""


FLAGS = (
    Flag(
        "Input",
        "ep",
        "Measure the events of an SCML file, or of standard input for -, and write it to standard "
        "output with the amplitudes. Needs no messaging.",
        "file",
    ),
    Flag("Input", "event", "Measure these events, separated by commas, and end.", "IDs", "E"),
    Flag("Input", "start-time", "Measure the events from this UTC time on, and end.", "time"),
    Flag("Input", "end-time", "Measure the events up to this UTC time, and end.", "time"),
    Flag(
        "Input",
        "reprocess",
        "Also replace the automatic amplitudes of other modules, such as scamp. An analyst's work "
        "is never replaced.",
    ),
    Flag("Output", "formatted", "Indent the XML that --ep writes.", letter="f"),
    Flag("Output", "test", "Measure and log, but send nothing."),
)
