#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
#
# Usage, in a guest: full-sets.sh lowered|shipped [WORD...]
#
# What a set admits can be listed, drained, saved and restored.

# shellcheck disable=SC3040 # busybox has it
set -o pipefail
PARAMETERS=/sys/module/snapset/parameters
limits=$1
shift

step=50000
[ "$limits" = shipped ] || step=4000

# Lowered limits are the defaults of a machine with $ram bytes.
reload() {
	local ram=$((1 << 20))

	[ "$limits" = shipped ] || set -- max_set_bytes=$((ram * 9 / 16)) \
		max_snapshot_bytes=$((ram / 8)) max_work_bytes=$((ram / 16))
	[ ! -d $PARAMETERS ] || rmmod snapset
	insmod /snapset.ko "$@"
}

create() {
	case $shape in
	wide) set -- --key bytes:64 ;;
	values) set -- --value u64 ;;
	net) set -- --key net ;;
	expiring) set -- --timeout 0 ;;
	widest) set -- --key bytes:64 --value bytes:256 --timeout 0 ;;
	esac
	snapset create full --kind "$kind" "$@"
}

# Loads in steps, since the command holds its whole input. Sets $count, and $limit to the
# parameter that the refusal names.
fill() {
	count=0
	while entries "$shape" shuffled "$count" $((count + step)) |
		snapset load full 2>/tmp/error; do
		count=$((count + step))
	done
	cat /tmp/error
	count=$((count + $(sed -n 's/.*stopped after \([0-9]*\) keys.*/\1/p' /tmp/error)))
	limit=$(grep -o "$PARAMETERS/max_[a-z_]*" /tmp/error)
	echo "$count entries"
	[ "$count" -gt 100 ]
}

check() {
	entries "$shape" check "$count"
}

# The guest's files take its memory, so at full size a save is checked and then computed anew.
save_and_restore() {
	if [ "$limits" = lowered ]; then
		snapset save --file /tmp/save
		reload
		snapset restore /tmp/save
	else
		snapset save full | check >/tmp/save
		reload
		{
			head -n 2 /tmp/save
			entries "$shape" sorted "$count"
			tail -n +3 /tmp/save
		} | snapset restore
	fi
}

one_full_set() {
	create
	fill
	snapset list full | check
	snapset drain full >/dev/full 2>/tmp/error || [ $? = 2 ]
	grep -q 'every key is back' /tmp/error || { cat /tmp/error && false; }
	[ "$(snapset count full)" = "$count" ]
	save_and_restore
	snapset drain full | check
	[ "$(snapset count full)" = 0 ]
}

# The limit that is named is the one that was met, if raising that alone makes room.
advice() {
	create
	fill
	echo $(($(cat "$limit") * 2)) >"$limit"
	entries "$shape" shuffled "$count" $((count + 50)) | snapset load full
}

# The full set is not the last in the save, and on a fresh module only "default" exists.
several_sets() {
	snapset create small --kind hash
	seq 1000 | snapset load small
	seq 1000 | snapset load default
	create
	fill
	save_and_restore
	snapset list full | check
	[ "$(snapset count small) $(snapset count default)" = '1000 1000' ]
}

prefixes() {
	count=870000
	create
	entries net shuffled 0 "$count" | snapset load full
	snapset save --file /tmp/save
	reload
	snapset restore /tmp/save
	snapset list full | check
}

cases() {
	for shape in plain net wide values expiring widest; do
		for kind in hash bst chromatic; do
			echo "one_full_set-$shape-$kind"
		done
	done
	if [ "$limits" = lowered ]; then
		echo advice-plain-hash advice-net-chromatic advice-widest-bst
		echo several_sets-plain-hash several_sets-plain-bst several_sets-plain-chromatic
	else
		echo prefixes-net-chromatic prefixes-net-hash
	fi | tr ' ' '\n'
}

chosen=$(cases | grep -F "$(printf '%s\n' "${@:--}")")
echo "1..$(echo "$chosen" | wc -w)"
number=0 status=0
for name in $chosen; do
	kind=${name##*-} shape=${name#*-}
	shape=${shape%-*} number=$((number + 1))
	(
		set -e
		reload
		"${name%%-*}"
	) 2>&1 | sed 's/^/# /'
	# shellcheck disable=SC2181 # within a condition, "set -e" has no effect
	if [ $? = 0 ]; then
		echo "ok $number $name"
	else
		echo "not ok $number $name"
		status=1
	fi
	rm -f /tmp/save
done
exit $status
