"""The simulator's envelopes against theory and against Gusev & Abubakirov's two findings.

python -m benchmarks.transport [--plot FILE]
"""

import argparse

import numpy as np

from codakc.report.toolkit.figures import COLOURS, INK, plotting
from codakc.simulate.transport import transport
from testbed.radiative_transfer import group_width, pulse_contrast, scattered_density

PLOTTED = (0.5, 1, 2, 3)


def print_figures():
    isotropic, forward = transport("isotropic"), transport("forward")
    errors = []
    for distance in (0.1, 0.25, 0.5, 1, 2, 3, 4):
        times = distance + np.geomspace(0.3, 20, 30)
        errors += list(
            isotropic.scattered(distance, times) / scattered_density(distance, times) - 1
        )
    rms, most = np.sqrt(np.mean(np.square(errors))), np.abs(errors).max()
    print(f"Off the exact solution: rms {rms:.1%}, at most {most:.1%}")
    for distance in (0.25, 0.5, 1, 2, 3, 4, 5):
        contrasts = (pulse_contrast(cloud, distance) for cloud in (isotropic, forward))
        print("Pulse over later peak at {:g}: {:.2g}, forward {:.2g}".format(distance, *contrasts))
    distances = np.array([0.6, 0.8, 1.0, 1.25, 1.5])
    widths = [group_width(forward, distance) for distance in distances]
    exponent = np.polyfit(np.log(distances), np.log(widths), 1)[0]
    print(f"The forward group's width grows as distance to the power {exponent:.2f}")


def plot(path):
    with plotting(860, 300) as figure:
        panels = figure.subplots(1, 2, sharey=True)
        for axes, name in zip(panels, ("isotropic", "forward"), strict=True):
            for distance, colour in zip(PLOTTED, COLOURS, strict=False):
                times = distance + np.arange(-0.005, 6, 0.01)
                density = transport(name).scattered(distance, times) + 1e-12
                density[1:6] += transport(name).direct(distance) / 0.05
                axes.semilogy(times, density, color=colour, label=f"r = {distance:g} L")
                if name == "isotropic":
                    times = distance + np.arange(0.3, 6, 0.4)
                    axes.plot(times, scattered_density(distance, times), ".", color=INK, ms=3)
            axes.set(xlim=(0, 6), ylim=(1e-3, 10), xlabel="Lapse time, mean free times")
        panels[0].set(title="Isotropic (dots: exact solution)", ylabel="Energy density × L³")
        panels[1].set(title="Forward")
        panels[1].legend()
        panels[0].yaxis.set_major_formatter("{x:g}")
        figure.savefig(path, dpi=110)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", metavar="FILE")
    arguments = parser.parse_args()
    print_figures()
    if arguments.plot:
        plot(arguments.plot)
