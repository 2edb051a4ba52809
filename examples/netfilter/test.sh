#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Runs in the test guest: pings over loopback while the command edits the set.

count=0
status=0

# check DESCRIPTION COMMAND...
check() {
	count=$((count + 1))
	description=$1
	shift
	if "$@"; then
		echo "ok $count $kind: $description"
	else
		echo "not ok $count $kind: $description"
		status=1
	fi
}

refused() {
	! "$@" 2>/dev/null
}

passes() {
	ping -q -c 1 -W 60 -I "$1" 127.0.0.1 >/dev/null
}

# Silence could have any cause, so the hook must also have seen the packet.
dropped() {
	snapset flush offenders &&
		! ping -q -c 1 -W 1 -I "$1" 127.0.0.1 >/dev/null &&
		[ "$(snapset list offenders --format ipv4)" = "$1" ]
}

# received FILE: the number of replies in ping's summary
received() {
	sed -n 's/.* \([0-9]*\) packets received.*/\1/p' "$1"
}

# 127.0.0.2 is in every version of the list, and 127.0.0.3 in none.
edit_and_list() {
	snapset add blocklist 10.0.0.1 10.0.0.2 &&
		snapset del blocklist 10.0.0.1 &&
		snapset list blocklist --format ipv4 | grep -qx 127.0.0.2 &&
		snapset load blocklist /tmp/list --replace
}

verdicts_hold_during_edits() {
	{ seq 1 200 && echo 127.0.0.2; } >/tmp/list
	rm -f /tmp/passed
	{
		ping -q -c 100 -i 0.01 -W 1 -I 127.0.0.2 127.0.0.1 >/tmp/blocked &
		ping -q -c 100 -i 0.01 -W 60 -I 127.0.0.3 127.0.0.1 >/tmp/passing
		wait
		mv /tmp/passing /tmp/passed
	} &
	edited=true
	while edit_and_list || edited=false; [ ! -e /tmp/passed ]; do :; done
	wait
	$edited && [ "$(received /tmp/blocked)" = 0 ] && [ "$(received /tmp/passed)" = 100 ]
}

logged() {
	dmesg | tail -n 20 | grep snapset_drop: | tail -n 1 | grep -q "dropped packets from $1\$"
}

insmod snapset.ko || exit
for kind in bst hash chromatic; do
	check "a missing set is refused" refused insmod snapset_drop.ko
	snapset create blocklist --kind $kind
	check "so is a missing second set" refused insmod snapset_drop.ko offenders=offenders
	snapset create offenders --kind $kind
	check "the module loads" insmod snapset_drop.ko offenders=offenders
	check "it pins snapset" refused rmmod snapset

	check "an empty list drops nothing" passes 127.0.0.2
	snapset add blocklist 127.0.0.2
	check "a listed source is dropped" dropped 127.0.0.2
	check "its neighbour passes" passes 127.0.0.3
	check "verdicts hold while the list is edited, listed and replaced" \
		verdicts_hold_during_edits
	snapset del blocklist 127.0.0.2
	check "a deleted source passes again" passes 127.0.0.2

	snapset add blocklist 127.0.0.4
	snapset destroy blocklist
	check "the set outlives its name" dropped 127.0.0.4
	check "the module unloads" rmmod snapset_drop
	check "it lists the offenders" logged 127.0.0.4
	check "nothing is dropped afterwards" passes 127.0.0.4
	snapset destroy offenders
done
echo "1..$count"
exit $status
