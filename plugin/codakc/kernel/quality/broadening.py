"""An S group that scattering has broadened, so that its peak comes when the coda is due."""

from codakc.kernel.quality.envelopes import Envelopes, running_sums

PEAK_S = 6
# The slowest waves of a sedimentary basin come at 1.5 km/s, but they do not get far.
LATEST_PEAK_PER_DIRECT, LONGEST_DELAY_S = 2.2, 25.0
# The top of an envelope is the broader the later it comes.
TOP_SHARE, LONGEST_TOP_S = 0.25, 10.0


def start_past_peak_s(
    envelopes: Envelopes, s_s: float, direct_end_s: float, start_s: float
) -> float:
    """The coda's start, or a later one if the envelope's peak has not passed by then.

    A peak later than the slowest surface waves is not this earthquake's, and is left to the
    other checks. So is one that lies beside a flaw.
    """
    latest_s = min(LATEST_PEAK_PER_DIRECT * direct_end_s, direct_end_s + LONGEST_DELAY_S)
    first, last = envelopes.index(s_s - PEAK_S), envelopes.index(latest_s + PEAK_S)
    if last - first < PEAK_S or not envelopes.all_clean(first, last):
        return start_s
    sums = running_sums(envelopes.powers[0, first:last])
    peak_s = envelopes.start_s + first + int((sums[PEAK_S:] - sums[:-PEAK_S]).argmax()) + PEAK_S / 2
    if not start_s - PEAK_S / 2 < peak_s <= latest_s:
        return start_s
    return peak_s + min(max(TOP_SHARE * peak_s, PEAK_S / 2), LONGEST_TOP_S)
