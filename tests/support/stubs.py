"""Generates the Python stubs, as a user would."""

import shutil
import subprocess

from harness import ROOT


def generate_stubs(folder):
    subprocess.run(["protoc", "-I", ROOT / "proto", f"--python_out={folder}",
                    f"--grpc_python_out={folder}",
                    f"--plugin=protoc-gen-grpc_python={shutil.which('grpc_python_plugin')}",
                    *(ROOT / "proto").rglob("*.proto")], check=True)
