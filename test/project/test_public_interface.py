"""A program that was written against the released interface keeps working."""

from pathlib import Path

import pytest

from substation_planner.ui.processing.provider import Provider
from support import surface
from support.documents import read

RELEASED = read(Path(__file__).parents[1] / "released/interface.json")


def test_the_python_names_and_their_arguments():
    assert surface.breaking_changes(RELEASED["python"], surface.python_surface()) == []


def test_the_commands_and_their_flags():
    assert surface.breaking_changes(RELEASED["commands"], surface.command_surface()) == []


def test_the_processing_ids_and_parameters(qgis_app):
    provider = Provider()
    provider.refreshAlgorithms()
    present = surface.processing_surface(provider)
    assert surface.breaking_changes(RELEASED["processing"], present) == []


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "has lost a"),
        ({"a": {"place": 1, "default": 2}}, "place was 0, and is 1"),
        ({"a": {"place": 0, "default": "(required)"}}, "default was 2"),
        ({"a": {"place": 0, "default": 2}, "b": {"default": "(required)"}}, "now requires b"),
    ],
)
def test_the_comparison_notices_a_break(arguments, words):
    released = {"arguments": {"a": {"place": 0, "default": 2}}}
    (change,) = surface.breaking_changes(released, {"arguments": arguments})
    assert words in change
