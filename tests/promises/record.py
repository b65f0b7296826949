"""Record the reference outputs, with the Python of an environment that holds a release.

    OLD_ENVIRONMENT/bin/python tests/promises/record.py

It writes the files that are missing from `reference/`, and never replaces one. If a test here
fails, the same seed has given other numbers or a public name has gone: mend the code. Only the
correction of a wrong result is a reason to edit a reference.
"""

import json
from functools import partial
from pathlib import Path

import scenarios
import surface

REFERENCE = Path(__file__).parent / "reference"


def as_text(facts):
    """JSON with a line for each key, and for each row of a table."""
    entries = []
    for key, value in facts.items():
        text = json.dumps(value)
        if value and isinstance(value, list) and isinstance(value[0], dict):
            rows = ",\n".join(f"    {json.dumps(row)}" for row in value)
            text = f"[\n{rows}\n  ]"
        entries.append(f"  {json.dumps(key)}: {text}")
    return "{\n" + ",\n".join(entries) + "\n}\n"


def main():
    observers = {
        "surface/public-names": surface.public_names,
        "surface/registered-names": surface.registered_names,
        "surface/commands": surface.commands,
    }
    for name in scenarios.SCENARIOS:
        observers[f"numbers/{name}"] = partial(scenarios.observe, name)
    for name, observe in observers.items():
        path = REFERENCE / f"{name}.json"
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(as_text(observe()), encoding="utf-8")
            print(f"Recorded {name}.")


if __name__ == "__main__":
    main()
