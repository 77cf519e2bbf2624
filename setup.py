"""Put the sample captures into the wheel, for `exwire demo`. All else is in pyproject.toml."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithSamples(build_py):
    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            shutil.copytree(
                "captures",
                Path(self.build_lib, "exwire_tui", "_captures"),
                ignore=shutil.ignore_patterns("*.py", "__pycache__"),
                dirs_exist_ok=True,
            )


setup(cmdclass={"build_py": BuildWithSamples})
