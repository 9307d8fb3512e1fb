"""The version that every pickle carries."""

from typing import Any

# Raise this with any change that an earlier release would misread, and keep reading every earlier format.
FORMAT = 1


def versioned(**fields: object) -> dict[str, object]:
    return {"format": FORMAT, **fields}


def fields_of(state: dict[str, Any]) -> dict[str, Any]:
    if state["format"] > FORMAT:
        raise ValueError(f"this was pickled in format {state['format']}, by a newer rollbook: upgrade")
    return {name: value for name, value in state.items() if name != "format"}
