"""For catkin only. pip reads pyproject.toml in the repository's root."""

from catkin_pkg.python_setup import generate_distutils_setup
from setuptools import find_packages, setup

setup(
    **generate_distutils_setup(
        packages=find_packages("src"),
        package_dir={"": "src"},
        package_data={"": ["py.typed", "*.txt"]},
    )
)
