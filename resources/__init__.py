"""Files shipped with the plugin."""

from pathlib import Path

FOLDER = Path(__file__).parent
