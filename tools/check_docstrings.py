"""Check every public docstring against NumPy's convention, with numpydoc.

`numpydoc lint` reads source files, and so cannot tell which names are public. This imports them.
"""

import sys

from numpydoc.validate import validate
from public_names import NOT_CONSTRUCTED, public_names

# An extended summary, See Also and Examples are written only where they help.
OPTIONAL = {"ES01", "SA01", "EX01"}


def problems() -> list[str]:
    found = []
    for path, value in public_names().items():
        excused = OPTIONAL | ({"PR01"} if value in NOT_CONSTRUCTED else set())
        errors = validate(path)["errors"]
        found += [f"{path}: {code} {text}" for code, text in errors if code not in excused]
    return found


if __name__ == "__main__":
    if listed := problems():
        sys.exit("\n".join(listed))
    print(f"All {len(public_names())} public docstrings follow NumPy's convention.")
