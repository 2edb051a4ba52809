# SPDX-License-Identifier: GPL-2.0
"""Usage: stage_python.py ROOT

Copies under ROOT the part of this Python's library that the guest's tests use.
"""

import fcntl  # noqa: F401 (for the Python example)
import os
import py_compile
import shutil
import struct  # noqa: F401 (likewise)
import sys
import unittest


def main(root: str) -> None:
    unittest.defaultTestLoader.discover(os.path.dirname(__file__), "guest_*.py")
    library = os.path.dirname(os.__file__) + "/"
    for module in list(sys.modules.values()):
        path = getattr(module, "__file__", None)
        if not path or not path.startswith(library):
            continue
        os.makedirs(root + os.path.dirname(path), exist_ok=True)
        shutil.copy(path, root + path)
        if path.endswith(".py"):
            # Compiling is slow under emulation, and the files' times do not get there.
            py_compile.compile(root + path, dfile=path, doraise=True,
                               invalidation_mode=py_compile.PycInvalidationMode.UNCHECKED_HASH)


if __name__ == "__main__":
    main(sys.argv[1])
