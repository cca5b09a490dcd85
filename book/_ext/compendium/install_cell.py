# Installs the book's library if need be. It replaces no other package.
import importlib
import re
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import distributions
from importlib.util import find_spec
from pathlib import Path

WHEEL_ON_SITE = ""  # A notebook from the book's site has the address here.
EXTRAS = {"arch": "arch", "cvxpy": "cvxpy", "sklearn": "scikit-learn"}
REASONS = {
    "Impossible|No solution": "It would have to replace packages of yours.",
    "externally.managed": "The system manages this Python, and refuses pip.",
    "No module named pip": "This Python has no pip, and uv was not found.",
    "": "It needs Python 3.11 or later, a network, and the library's wheel.",
}


def is_recent(version: str) -> bool:
    return [int(part) for part in re.findall(r"\d+", version)] >= [1, 4, 0]


def has_library() -> bool:
    found = find_spec("ptcc_lib") and importlib.import_module("ptcc_lib")
    return is_recent(getattr(found, "__version__", "0"))


def pins() -> str:
    """Hold your packages to their present versions."""
    names = {found.name for found in distributions()} - {"ptcc-lib", None}
    in_use = [d for name in names for d in [*distributions(name=name)][:1]]
    legal = r"[\d.]+((a|b|rc|\.post|\.dev)\d+)*(\+.+)?"  # pip reads no other.
    in_use = [d for d in in_use if re.fullmatch(legal, d.version)]
    return "".join(f"{d.name}=={d.version}\n" for d in in_use)


def add_packages(needed: list[str], library: str) -> None:
    print("Installing", *needed, "(this can take a minute or two)")
    pip = [sys.executable, "-m", "pip", "install"]
    uv = ["uv", "pip", "install", "--python", sys.executable]
    command = uv if shutil.which("uv") and not find_spec("pip") else pip
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pins.txt").write_text(pins())
        options = {"cwd": folder, "capture_output": True, "errors": "replace"}
        done = subprocess.run([*command, "-c", "pins.txt", *needed], **options)
    importlib.invalidate_caches()
    if done.returncode:
        print(done.stderr, *re.findall(r"\n.* depends on .*", done.stdout))
        why = next(REASONS[k] for k in REASONS if re.search(k, done.stderr))
        env = Path.home() / "ptcc-env"
        programs = env / ("Scripts" if sys.platform == "win32" else "bin")
        separate = f"""The installation has stopped. {why}
To give the book an environment of its own, run these in a terminal (on
Windows, cmd). Then reload this page, and choose the kernel "ptcc".
  "{sys.executable}" -m venv "{env}"
  "{programs / "python"}" -m pip install ipykernel "{library}"
  "{programs / "python"}" -m ipykernel install --user --name ptcc"""
        here = f"""
Or, if the packages here may be replaced, run this and restart the kernel:
  {subprocess.list2cmdline([*(pip if find_spec("pip") else uv), *needed])}"""
        raise ImportError(separate if "refuses" in why else separate + here)


def install_library() -> None:
    pattern = "ptcc_lib-*-any.whl"
    nearby = [*Path().glob(pattern), *Path("..").glob(pattern)]
    usable = [path for path in nearby if is_recent(path.name.split("-")[1])]
    wheel = usable[0].resolve().as_uri() if usable else WHEEL_ON_SITE
    library = f"ptcc_lib[chapters] @ {wheel or 'ADDRESS_OF_THE_WHEEL'}"
    if not has_library():
        if not wheel:
            raise ImportError(
                "The library is missing, or older than this notebook. Get its "
                "wheel from the book's first page, put it beside this "
                "notebook under a name that ends in -any.whl, and try again."
            )
        if "ptcc_lib" in sys.modules:
            print("Replacing your ptcc_lib, which is older than the notebook.")
        add_packages([library], library)
        for name in [n for n in sys.modules if n.startswith("ptcc_lib")]:
            del sys.modules[name]
        if not has_library():
            raise ImportError("The library is installed. Restart the kernel.")
    if lacking := [EXTRAS[name] for name in EXTRAS if not find_spec(name)]:
        add_packages(lacking, library)


install_library()
