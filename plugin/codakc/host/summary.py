"""Keep the class out of scmag's summary magnitude, where Kc 12 would turn M 5.4 into M 7."""

from codakc.host.bindings import Keys, split_list


def blacklist_needed(magnitude_type: str, summary: Keys) -> str | None:
    """The line that scmag.cfg lacks, or None if the type cannot enter the average.

    ``summary`` holds scmag's ``summaryMagnitude.*`` keys, without that prefix.
    """
    blacklist = split_list(summary.get("blacklist", ""))
    whitelist = split_list(summary.get("whitelist", ""))
    if (
        summary.get("enabled", "true").strip().lower() == "false"
        or magnitude_type in blacklist
        or (whitelist and magnitude_type not in whitelist)
    ):
        return None
    return f"summaryMagnitude.blacklist = {', '.join([*blacklist, magnitude_type])}"
