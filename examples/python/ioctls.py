#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Use a named set with nothing but the standard library."""

import fcntl
import os
import struct

OPEN = 0x4040E701       # _IOW(0xE7, 0x01, struct snapset_open)
INSERT = 0x4008E710     # _IOW(0xE7, 0x10, __u64)
SNAPSHOT = 0xC020E720   # _IOWR(0xE7, 0x20, struct snapset_snapshot)
CREATE = 1


def call(fd: int, command: int, layout: str, *fields: object) -> int:
    # Given bytes, not a bytearray, ioctl() would hide the call's result.
    return int(fcntl.ioctl(fd, command, bytearray(struct.pack(layout, *fields))))


dev = os.open("/dev/snapset", os.O_RDWR)
ports = call(dev, OPEN, "=32sIIQ16x", b"ports", 0, CREATE, 0)
print([call(ports, INSERT, "=Q", key) for key in (443, 22, 443, 2**64 - 1)])

with open(call(ports, SNAPSHOT, "=QQQI4x", 0, 2**64 - 1, 0, 0), "rb") as snap:
    print([key for (key,) in struct.iter_unpack("=Q", snap.read())])
