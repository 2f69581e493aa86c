"""Find the packages, and carry data/ and gis/ inside regiotool, which pyproject.toml cannot say."""

from setuptools import find_namespace_packages, setup

FOLDERS = {"regiotool": "regiotool", "regiotool.data": "data", "regiotool.gis": "gis"}
INNER = [f"{top}.{name}" for top, path in FOLDERS.items() for name in find_namespace_packages(path)]

setup(packages=[*FOLDERS, *INNER], package_dir=FOLDERS)
