"""Prints the licences of all that is compiled into a package. Usage: licences.py TARGET PACKAGE

It reads the crates' own files, so that the C libraries bundled in them are covered too.
"""

import json
import re
import subprocess
import sys
from pathlib import Path

LICENCE_FILE = re.compile(r"(?i)(licen[cs]e|copying|copyright|notice|unlicense)(?!.*\.(rs|py|pl|pm|c|h)$)")
NOT_COMPILED = {"test", "tests", "examples", "external", "contrib", "zlib-ng", "sqlcipher"}
LINKED_ONLY = ["--edges", "normal,no-proc-macro", "--prefix", "none"]


def cargo(*arguments: str) -> str:
    return subprocess.run(["cargo", *arguments, "--locked"], check=True, stdout=subprocess.PIPE, text=True).stdout


tree = cargo("tree", "--package", sys.argv[2], "--target", sys.argv[1], *LINKED_ONLY)
linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
packages = json.loads(cargo("metadata", "--format-version", "1", "--filter-platform", sys.argv[1]))["packages"]
texts: dict[str, list[str]] = {}

print("flextoe holds these libraries, and Rust's standard library (MIT OR Apache-2.0). SQLite is in the public domain.\n")
for package in sorted(packages, key=lambda it: it["name"]):
    name, version, root = package["name"], package["version"], Path(package["manifest_path"]).parent
    # OpenSSL's source comes through a build dependency.
    if name.startswith("flextoe") or ((name, f"v{version}") not in linked and name != "openssl-src"):
        continue
    files = [path for path in sorted(root.rglob("*")) if path.is_file() and LICENCE_FILE.match(path.name)]
    files = [path for path in files if NOT_COMPILED.isdisjoint(path.relative_to(root).parts)]
    if not package["license"] and not files:
        sys.exit(f"{name} {version} states no licence")
    print(f"{name} {version}: {package['license'] or 'see below'}; {package['repository'] or ', '.join(package['authors'])}")
    for path in files:
        text = path.read_text(encoding="utf-8", errors="replace").strip()
        texts.setdefault(text, []).append(f"{name}/{path.relative_to(root)}")

for text, owners in texts.items():
    print("", "=" * 80, *owners, "=" * 80, text, sep="\n")
