"""Saw a small yard as a batch, and find out what a thinner kerf would earn on it."""

from dataclasses import replace

import flo_core as flo

# These logs are synthetic. For your own, give a folder or a table in their place.
logs = [flo.generate_log(seed, diameter=200 + 15 * seed) for seed in range(4)]

# Coarse steps and nominal value keep this example to a few seconds.
setup = flo.load_setup("thesis")
setup = replace(setup, search=replace(setup.search, rotation_step=90), errors=None)

outcome = flo.run_batch(logs, setup, "batch")
for name, figure in outcome.totals.figures():
    print(f"{name}: {figure}")

study = flo.study_setting(logs, setup, "line.kerf", [2, 3, 4, 5])
for side in study.by_level:
    print(f"{side.name}: {side.gain:+.2f} ± {side.margin:.2f} a log")
flo.write_comparison(study, "kerf.png")
