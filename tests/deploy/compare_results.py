"""compare_results.py A.json B.json TOLERANCE: fail unless two runs of `analyze` agree."""

import json
import sys
from pathlib import Path


def leaves(value, place=""):
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from leaves(each, f"{place}/{key}")
    else:
        yield place, value


ours, theirs = (dict(leaves(json.loads(Path(name).read_text()))) for name in sys.argv[1:3])
assert ours["/summary/slouched_share"] > 0.5, "the posture model did not run"
assert ours.keys() == theirs.keys()
differing = {key: (ours[key], theirs[key]) for key in ours if ours[key] != theirs[key]}
print(f"   {len(differing)} of {len(ours)} values differ", *list(differing.items())[:5])
assert all(abs(a - b) <= float(sys.argv[3]) for a, b in differing.values())
