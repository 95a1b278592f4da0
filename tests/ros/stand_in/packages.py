"""The stacks' message packages: the real ones where they are sourced, and otherwise ours, built once for all tests."""

import ctypes
import functools
import importlib
import importlib.util
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

INTERFACES = Path(__file__).parent / "interfaces"
PACKAGES = sorted(path.name for path in INTERFACES.iterdir() if path.is_dir())
MISSING = [package for package in PACKAGES if importlib.util.find_spec(package) is None]


def _run(*command):
    result = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert result.returncode == 0, result.stdout


def _build(folder, package):
    source, build = folder / "source" / package, folder / "build" / package
    shutil.copytree(INTERFACES / package, source, dirs_exist_ok=True)
    shutil.copy(INTERFACES / "CMakeLists.txt", source)
    (source / "package.xml").write_text((INTERFACES / "package.xml.in").read_text().replace("@PACKAGE@", package))
    options = {
        "PACKAGE": package,
        "CMAKE_INSTALL_PREFIX": folder / "install",
        "CMAKE_INSTALL_RPATH": folder / "install" / "lib",
    }
    _run("cmake", "-S", source, "-B", build, *(f"-D{name}={value}" for name, value in options.items()))
    _run("cmake", "--build", build, "--target", "install")


@functools.cache
def provide(folder):
    """Makes all of them importable here, and returns the environment in which a relay finds them."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(functools.partial(_build, folder), MISSING))
    prefix = folder / "install"
    modules = sorted({str(path.parent) for package in MISSING for path in prefix.glob(f"**/*-packages/{package}")})
    sys.path.extend(modules)
    importlib.invalidate_caches()
    # ROS loads these by their bare names, and this process has read LD_LIBRARY_PATH long ago.
    for library in prefix.glob("lib/*typesupport*.so"):
        ctypes.CDLL(str(library))
    environment = dict(os.environ)
    for name, paths in {"PYTHONPATH": modules, "LD_LIBRARY_PATH": [str(prefix / "lib")]}.items():
        environment[name] = os.pathsep.join(filter(None, [*paths, environment.get(name)]))
    return environment
