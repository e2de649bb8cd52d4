"""compare_results.py A.json B.json: fail unless two runs of `analyze` agree."""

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
assert not differing
