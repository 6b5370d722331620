"""A program written against a release keeps working: its surface may grow, and never shrinks."""

import inspect
import json

import pytest
from conftest import DATA
from data import public_surface as surface

RELEASES = [json.loads(path.read_text()) for path in sorted(DATA.glob("surface_*.json"))]


def lost(old, new):
    missing = {name: sorted(set(items) - set(new[name])) if name in new else "all" for name, items in old.items()}
    return {name: items for name, items in missing.items() if items}


def breaks(old, new):
    """Return the ways in which a call that fitted the old parameters may not fit the new."""
    old, new = ({name: rest for name, *rest in map(str.split, listed)} for listed in (old, new))

    def having(listed, word):
        return [name for name, rest in listed.items() if word in rest]

    places = having(old, "POSITIONAL_OR_KEYWORD")
    found = ["the order changed"] * (having(new, "POSITIONAL_OR_KEYWORD")[: len(places)] != places)
    found += [f"{name} is gone" for name in having(old, "KEYWORD_ONLY") if name not in new]
    found += [
        f"{kind} is gone" for kind in ("VAR_POSITIONAL", "VAR_KEYWORD") if having(old, kind) and not having(new, kind)
    ]
    needed = [name for name in having(new, "required") if not new[name][0].startswith("VAR")]
    return found + [f"{name} is now required" for name in needed if name not in having(old, "required")]


@pytest.fixture(params=RELEASES, ids=lambda release: release["release"])
def release(request):
    return request.param


def test_each_release_is_recorded():
    assert [release["release"] for release in RELEASES] == ["0.1.0", "0.2.0"]


def test_no_name_or_attribute_is_lost(release):
    assert lost(release["names"], surface.names()) == {}


def test_every_old_call_still_fits(release):
    now = surface.signatures()
    found = {name: breaks(old, now[name]) if name in now else "gone" for name, old in release["signatures"].items()}
    assert {name: faults for name, faults in found.items() if faults} == {}


def test_no_flag_is_lost_or_newly_required(release):
    def needed(flags):
        return {name: [flag for flag in flags[name] if flag.endswith("required")] for name in release["flags"]}

    now = surface.flags()
    allowed = {name: [*flags, *(f"{flag} required" for flag in flags)] for name, flags in now.items()}
    assert lost(release["flags"], allowed) == {}
    assert lost(needed(now), needed(release["flags"])) == {}


def test_no_json_key_is_lost(release):
    assert lost(release["json"], {command: surface.json_keys(command) for command in release["json"]}) == {}


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        (lambda a, b=2, d=0, *, c=1, e=0: 0, True),
        (lambda a=0, b=1, c=1: 0, True),
        (lambda a, d=0, b=1, *, c=1: 0, False),
        (lambda a, *, b=1, c=1: 0, False),
        (lambda a, b, *, c=1: 0, False),
        (lambda a, b=1: 0, False),
        (lambda a, b=1, *, c=1, e: 0, False),
    ],
    ids=lambda value: str(inspect.signature(value)) if callable(value) else "",
)
def test_the_check_tells_growth_from_a_break(new, fits):
    assert (not breaks(surface.parameters(lambda a, b=1, *, c=1: 0), surface.parameters(new))) == fits
