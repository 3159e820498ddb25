"""The comparison that says what is too much and what is lacking."""


def agree(what, found, expected):
    """For two sets, or two mappings to sets."""
    if isinstance(expected, dict):
        agree(what, set(found), set(expected))
        for key in expected:
            agree(f"{what}, at {key},", found[key], expected[key])
    elif found != expected:
        raise AssertionError(f"{what} has too much: {sorted(found - expected)}; and lacks: {sorted(expected - found)}")
