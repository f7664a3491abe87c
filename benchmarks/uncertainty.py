"""How often Kc ± its uncertainty holds the truth on simulated earthquakes.

    python -m benchmarks.uncertainty [--trials N] [--seed N] [WORD ...]

Words choose the worlds whose names contain them.
"""

import argparse

from codakc import Settings
from codakc.simulate.medium import Medium
from testbed.coverage import World, share_held, trials

POWER = (Settings(),)
EVERY_METHOD = (
    *POWER,
    Settings(window="full"),
    Settings(method="peak"),
    Settings(method="peak3c"),
)
WORLDS = {
    "published scatter": (World(), EVERY_METHOD),
    "all at 100 km": (World(distances_km=(100.0, 100.0)), EVERY_METHOD),
    "1 station": (World(stations=1), POWER),
    "12 stations": (World(stations=12), POWER),
    "Mw 3-4": (World(mw=(3.0, 4.0)), POWER),
    "Mw 5.7-6.5": (World(mw=(5.7, 6.5)), POWER),
    "forward scattering": (World(medium=Medium(scattering="forward")), POWER),
    # 245 at 1.2 Hz, as Avacha's curve decays.
    "Q of 245": (World(medium=Medium(q=216.0)), EVERY_METHOD[1:2]),
    "a fifth spoiled": (World(spoiled=0.2), POWER),
    "unknown sites of 0.73": (World(unknown_sites=0.73), POWER),
    "unknown sites of 0.3": (World(unknown_sites=0.3), POWER),
    "half the scatter": (World(station_scatter=0.09, component_scatter=0.05), POWER),
    "twice the scatter": (World(station_scatter=0.36, component_scatter=0.2), POWER),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*")
    parser.add_argument("--trials", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print("| World | Method | Classes | Bias | Deviation | Stated σ | In ±1σ | In ±2σ |")
    print("|" + " --- |" * 8)
    for name, (world, methods) in WORLDS.items():
        if arguments.words and not any(word in name for word in arguments.words):
            continue
        for settings, rows in trials(world, arguments.trials, methods, arguments.seed).items():
            errors, sigmas = rows.T
            print(
                f"| {name} | {settings.method}, {settings.window} | {len(rows)} "
                f"| {errors.mean():+.2f} | {errors.std():.3f} | {sigmas.mean():.3f} "
                f"| {share_held(rows):.0%} | {share_held(rows, 2):.0%} |",
                flush=True,
            )
