"""`make bench`: print the table of docs/speed.md. Arguments pick benchmarks by name."""

import sys

from tests.benchmarks import belt, foot_imus, live, load, offline, pages, ward
from tests.validation.figures import print_table

BENCHMARKS = {
    each.__name__: each
    for each in (
        live.eight_wearers,
        live.frame_to_pin,
        load.simulated_week,
        load.saturation,
        load.card_writes,
        load.training_memory,
        pages.year_of_pages,
        ward.two_hundred_hubs,
        offline.inference,
        offline.commands,
        foot_imus.hour_of_foot_imus,
        foot_imus.long_files,
        belt.hour_of_belt,
    )
}
if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
    sys.exit(f"No benchmark is called {unknown.pop()}. Choose from: {', '.join(BENCHMARKS)}.")
print_table(figure for name in sys.argv[1:] or BENCHMARKS for figure in BENCHMARKS[name]())
