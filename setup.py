"""Find the packages, and carry data/ and gis/ inside regiotool, which pyproject.toml cannot say."""

from setuptools import find_packages, setup

CARRIED = {"regiotool.data": "data", "regiotool.gis": "gis"}

setup(
    packages=[*find_packages(include=["regiotool", "regiotool.*"]), *CARRIED],
    package_dir={"regiotool": "regiotool", **CARRIED},
)
