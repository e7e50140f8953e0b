"""Chromium, for what only a browser can show."""

import os
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image

FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
FLAGS += ["--disable-component-update", "--disable-sync", "--hide-scrollbars"]


def chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("needs Chromium")


def drawn_by_browser(svg, width, height, folder):
    (folder / "picture.svg").write_bytes(svg)
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [chromium(), "--headless", *FLAGS, *as_root, f"--user-data-dir={folder / 'profile'}"]
    command += [f"--window-size={width + 500},{height + 300}", f"--screenshot={folder / 'shot.png'}"]
    subprocess.run([*command, (folder / "picture.svg").as_uri()], check=True, capture_output=True, timeout=120)
    return np.asarray(Image.open(folder / "shot.png").convert("RGB"))[:height, :width].astype(int)
