#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# guest.sh SECONDS SEED: check the fuzzer's guard, then run it.
set -eu

insmod snapset.ko

echo "1..1"
echo "quiet" >/tmp/cmdline
mount --bind /tmp/cmdline /proc/cmdline
if fuzz 1 1 2>&1 | grep -q "runs only in the guest"; then
	echo "ok 1 the fuzzer refuses to run on another machine"
else
	echo "not ok 1 the fuzzer refuses to run on another machine"
	exit 1
fi
umount /proc/cmdline

fuzz "$@"
