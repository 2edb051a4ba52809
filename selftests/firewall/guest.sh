# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2086,SC2317 # rules are split into words, and parts run by name
#
# Usage: ROUNDS=N guest.sh [PART...]
#
# In a guest: real packets over loopback, through rules that use sets. Prints TAP.

[ -e /etc/vm/command ] || exit
number=0 status=0 context=''

# expect NAME STATUS PATTERN COMMAND...: COMMAND exits so, and its output fits the glob.
expect() {
	local name="$1" want="$2" pattern="$3" got

	shift 3
	output=$("$@" 2>&1)
	got=$?
	number=$((number + 1))
	# shellcheck disable=SC2254
	case $got:$output in
	$want:$pattern) echo "ok $number $context$name" && return ;;
	esac
	printf 'wanted status %s and\n%s\ngot %s and\n%s\n' "$want" "$pattern" $got "$output" |
		sed 's/^/# /'
	echo "not ok $number $context$name"
	status=1
}

must() {
	"$@" || { echo "Bail out! failed: $*" && exit 1; }
}

eventually() {
	local tries=600

	until "$@" 2>/dev/null; do
		[ $((tries -= 1)) -gt 0 ] || return
		sleep 0.1
	done
}

# stat_of SET FIELD
stat_of() {
	sed -n "s/^$2: //p" "/proc/snapset/sets/$1/stats"
}

# use legacy|nft 4|6: sets $ipt, and addresses such that $net holds ${in}1 but not ${out}1.
use() {
	if [ "$2" = 4 ]; then
		ipt=iptables-$1 net=198.18.0.0/24 in=198.18.0. out=198.18.1. exact=four
	else
		ipt=ip6tables-$1 net=2001:db8::/64 in=2001:db8:: out=2001:db8:0:1:: exact=sixteen
	fi
	context="$ipt: "
}

# rules RULE...: makes them the whole of INPUT.
rules() {
	{ echo '*filter' && printf -- '-A INPUT %s\n' "$@" && echo COMMIT; } | $ipt-restore
}

saved_rules() {
	$ipt-save >/tmp/saved 2>&1 && sed -n 's/^-A INPUT //p' /tmp/saved
}

# Each of the module's four aliases.
loading() {
	local match='-m snapset --match-set default src' target='-j SNAPSET --add-set sixteen src'

	use legacy 4
	expect 'the match loads both modules' 0 '' $ipt -A INPUT $match
	expect 'a rule holds its module' 1 '*' rmmod xt_snapset
	must snapset create sixteen --key bytes:16
	reload_for nft 6 $target
	reload_for legacy 6 -m snapset --match-set sixteen src
	reload_for nft 4 -j SNAPSET --add-set default src
	must $ipt -F
	must snapset destroy sixteen
}

reload_for() {
	must $ipt -F
	must eventually rmmod xt_snapset
	use "$1" "$2"
	shift 2
	expect "$1 $2 loads the module" 0 '' $ipt -A INPUT "$@"
}

# The first block of shell under its heading, a line at a time.
readme() {
	context='README: '
	sed -n '/^## Firewall/,/^```$/p' README.md | sed '1,/^```sh/d; $d; s/sudo //' >/tmp/lines
	expect 'it takes four lines' 0 4 grep -c '' /tmp/lines
	expect 'at first the packet arrives' 0 '* 0% packet loss*' \
		sh -c "$(sed -n '4s/-W1/-W60/p' /tmp/lines)"
	expect 'three lines set up' 0 '*' sh -ec "$(head -n 3 /tmp/lines)"
	expect 'the fourth loses its packet' 1 '*100% packet loss*' sh -c "$(tail -n 1 /tmp/lines)"
	expect 'the rule dropped it' 0 '*-c 1 84*' iptables -vS INPUT
	must iptables -F
}

one_rule() {
	local rule='INPUT -m snapset --match-set blocklist src -j DROP'
	local other='INPUT -m snapset --match-set blocklist dst -j DROP' look=-C

	# Its -C overlooks the options of every extension, which 1.8.10 fixed.
	[ $ipt != ip6tables-legacy ] || ! $ipt -V | grep -q 'v1\.8\.9 ' || look=-D

	must snapset create blocklist --key net
	must snapset add blocklist $net
	must $ipt -A $rule
	expect 'src drops what a prefix covers' 0 'drop drop pass pass' \
		probe ${in}1 ${in}255 ${out}0 ${out}1,${in}1
	expect '-C finds the rule' 0 '' $ipt -C $rule
	expect "$look tells dst from src" 1 '*' $ipt $look $other
	expect 'its set cannot be destroyed' 2 '*in use by a firewall rule*' snapset destroy blocklist
	expect '-D deletes it' 0 '' $ipt -D $rule
	expect 'then the set can be, at once' 0 '' snapset destroy blocklist
}

# A packet to ${out}N meets only the rule that is about N.
many_rules() {
	local to="-d $out" length=/32 match='-m snapset' target='-j SNAPSET'

	[ $exact = four ] || length=/128
	set -- "$match --match-set nets dst -j DROP" \
		"${to}1$length $match ! --match-set nets src -j DROP" \
		"${to}2$length $target --add-set $exact src" \
		"${to}3$length $match --match-set $exact src $match ! --match-set nets src -j DROP" \
		"${to}4$length $target --del-set $exact src" \
		"${to}5$length $target --count-set timed src --timeout 4294967295" \
		"${to}6$length $target --add-set timed dst --timeout 0" \
		"${to}7$length $match --match-set nets src $target --add-set timed src"
	expect 'restore takes every form' 0 '' rules "$@"
	expect 'save gives them back' 0 "$(printf '%s\n' "$@")" saved_rules
	expect '-L shows them' 0 '*snapset ! match-set nets src*count-set timed src timeout 4*' \
		$ipt -nL INPUT
	expect 'dst and negation' 0 'drop pass drop' \
		probe ${out}9,${in}1 ${in}1,${out}1 ${out}9,${out}1
	expect 'an address matches, exactly, from --add-set until --del-set' 0 \
		'pass pass drop pass pass pass' probe ${out}8,${out}3 ${out}8,${out}2 \
		${out}8,${out}3 ${out}9,${out}3 ${out}8,${out}4 ${out}8,${out}3
	must probe ${in}1,${out}5 ${in}1,${out}5 ${in}2,${out}5 ${in}2,${out}7 ${in}3,${out}7 \
		${in}1,${out}6 ${out}9,${out}7 >/dev/null
	expect 'the target counts, renews and gives each its life' 0 "${in}1 2 timeout=42949?????
${in}2 1 timeout=9???
${in}3 0 timeout=9???
${out}6 0" snapset drain timed
	expect '-D finds a target' 0 '' $ipt -D INPUT $6
	must $ipt -F
}

forms() {
	for backend in legacy nft; do
		for family in 4 6; do
			use $backend $family
			one_rule
			many_rules
		done
	done
}

# Keys mean the same to the command and to a rule.
keys() {
	use nft 4
	must rules '-j SNAPSET --add-set four src' '-m snapset --match-set default src -j DROP' \
		'-s 198.18.0.3 -j SNAPSET --add-set brief src --timeout 2' \
		'-m snapset --match-set brief src -j DROP'
	must snapset add default ${in}1
	expect 'u64 keys are IPv4 addresses' 0 'drop pass' probe ${in}1 ${in}2
	expect 'so are four bytes' 0 '7f000001?c6120001?c6120002' snapset drain four
	expect 'a ban holds' 0 'drop' probe ${in}3
	must $ipt -D INPUT 3
	expect 'and ends' 0 '' eventually passes ${in}3
	must $ipt -F

	use legacy 6
	must rules '-j SNAPSET --add-set sixteen src' '-m snapset --match-set nets src -j DROP'
	expect 'the longest prefix can be /128' 0 'drop pass' probe 2001:db8:1::1 2001:db8:1::
	expect 'sixteen bytes are an IPv6 address' 0 \
		'20010db8000100000000000000000000?20010db8000100000000000000000001' \
		snapset drain sixteen
	must $ipt -F
}

passes() {
	[ "$(probe "$1")" = pass ]
}

# Both blocklists hold the prefixes that are split, and their halves. They cover
# 198.19.77.1 and 2001:db8:77::1 by different ones.
write_blocklists() {
	printf '%s\n' 198.18.0.0/20 198.18.0.0/21 198.18.8.0/21 \
		2001:db8::/47 2001:db8::/48 2001:db8:1::/48 | tee /tmp/coarse >/tmp/fine
	printf '%s\n' '198.19.0.0/16 ; remark' 2001:db8:70::/44 >>/tmp/coarse
	seq 0 99 | sed 's|.*|198.19.&.0/24\n2001:db8:1&::/48|' >>/tmp/fine
	echo 2001:db8:77::/64 >>/tmp/fine
}

dropped_by_rules() {
	{ iptables-$1-save -c && ip6tables-$1-save -c; } 2>&1 |
		awk -F : '/snapset/ { sum += substr($1, 2) } END { print sum }'
}

# churn_on BACKEND KIND
churn_on() {
	local load='snapset load churned --replace'

	must snapset create churned --key net --kind "$2"
	must $load /tmp/coarse >/dev/null
	for family in 4 6; do
		use "$1" $family
		must rules '-m snapset --match-set churned src -j DROP'
	done
	context="$1, $2: "
	expect 'no covered packet gets through swaps and splits, and no other is lost' 0 '*' \
		churn churned "$load /tmp/fine >/dev/null && $load /tmp/coarse >/dev/null" \
		"$ROUNDS" 198.18.0.1/20 198.18.15.1 198.19.77.1 +198.18.16.1 \
		2001:db8::1/47 2001:db8:1::1 2001:db8:77::1 +2001:db8:2::1
	echo "# $output"
	expect 'it was the rules that dropped them' 0 "${output%% *}" dropped_by_rules "$1"
	must iptables-$1 -F
	must ip6tables-$1 -F
	must snapset destroy churned
}

churning() {
	write_blocklists
	churn_on legacy hash
	churn_on nft chromatic
}

# misfit REASON RULE...: the plugin explains, and without it the kernel does.
misfit() {
	local reason="$1"

	shift
	expect "$*: $reason" 2 "*snapset: set $reason*" $ipt -A INPUT "$@"
	mv /dev/snapset /dev/hidden
	expect 'the kernel refuses that too' '[14]' '*' $ipt -A INPUT "$@"
	mv /dev/hidden /dev/snapset
	expect 'and logs why' 0 "*xt_snapset: set $reason*" dmesg -c
}

mistake() {
	local reason="$1"

	shift
	expect "$*: $reason" 2 "*$reason*" $ipt -A INPUT "$@"
}

mistakes() {
	use legacy 6
	misfit '"default" cannot hold IPv6' -m snapset --match-set default src
	misfit '"nets" has no counters' -j SNAPSET --count-set nets src
	use nft 4
	misfit '"sixteen" cannot hold IPv4' -j SNAPSET --del-set sixteen src
	misfit '"nets" has no entries that expire' -j SNAPSET --add-set nets src --timeout 5
	misfit '"absent" does not exist' -m snapset --match-set absent src
	mistake 'needs --match-set' -m snapset
	mistake 'needs --add-set' -j SNAPSET --timeout 1
	mistake 'src or dst' -m snapset --match-set nets
	mistake 'src or dst' -m snapset --match-set nets src,dst
	mistake 'not a valid name' -m snapset --match-set 32-letters-are-one-more-than-fit src
	mistake 'only one set' -j SNAPSET --add-set nets src --del-set nets dst
	mistake 'cannot follow' -j SNAPSET ! --add-set nets src
	mistake 'takes no --timeout' -j SNAPSET --del-set timed src --timeout 1
	mistake 'takes seconds' -j SNAPSET --add-set timed src --timeout 4294967296
	mistake 'takes seconds' -j SNAPSET --add-set timed src --timeout -1
	expect 'none of them left a rule' 0 '' saved_rules
}

namespaces() {
	for backend in legacy nft; do
		use $backend 4
		expect "a user namespace's root may add other rules" 0 '' \
			unshare -Urn $ipt -A INPUT -j DROP
		expect 'but no match' '[14]' '*not permitted*' \
			unshare -Urn $ipt -A INPUT -m snapset --match-set nets src
		expect 'and no target' '[14]' '*not permitted*' \
			unshare -Urn $ipt -A INPUT -j SNAPSET --add-set nets src
		must snapset create guest
		expect 'the real root may, in any network namespace' 0 '' \
			unshare -n $ipt -A INPUT -j SNAPSET --add-set guest src
		expect 'whose end frees the set' 0 '' eventually snapset destroy guest
	done
}

refusals() {
	local limit=/sys/module/snapset/parameters/max_set_bytes bytes

	use nft 4
	must snapset create small --key net --max-keys 2
	must rules '-s 198.18.0.0/24 -j SNAPSET --add-set small src'
	expect 'packets go on when the set is full' 0 'pass pass pass pass pass' \
		probe ${in}1 ${in}2 ${in}3 ${in}1 ${in}4
	expect 'each that was not added is counted' 0 2 stat_of small refused
	expect 'the others were added' 0 "${in}1?${in}2" snapset drain small

	# Memory is accounted in batches, so something must be seen to use it.
	seq 10000 | must snapset load default --replace >/dev/null
	read -r bytes <$limit
	echo 1 >$limit
	expect 'they go on when there is no memory' 0 'pass' probe ${in}5
	echo "$bytes" >$limit
	expect 'and that is counted' 0 3 stat_of small refused
	must $ipt -F
}

# within CGROUP COMMAND...
within() {
	sh -c 'echo 0 >"/sys/fs/cgroup/$0/cgroup.procs" && exec "$@"' "$@"
}

# In OUTPUT, a rule runs in the sender's task. Each entry takes over 512 bytes.
charges() {
	use nft 4
	echo +memory >/sys/fs/cgroup/cgroup.subtree_control
	must mkdir /sys/fs/cgroup/creator /sys/fs/cgroup/sender
	must within creator snapset create seen --key net --value bytes:256
	must $ipt -A OUTPUT -s 198.19.0.0/16 -j SNAPSET --add-set seen src
	for third in $(seq 16); do
		# shellcheck disable=SC2046
		must within sender probe $(seq 250 | sed "s/^/198.19.$third./") >/dev/null
	done
	expect 'the rule added every source' 0 4000 snapset count seen
	expect "the set's creator pays for them" 0 '' \
		test "$(cat /sys/fs/cgroup/creator/memory.current)" -gt 2000000
	# shellcheck disable=SC2016 # the $1 is awk's
	expect 'and the sender does not' 0 '' eventually \
		awk '{ exit $1 > 1500000 }' /sys/fs/cgroup/sender/memory.current
	must $ipt -F
	must eventually snapset destroy seen
}

abi() {
	use legacy 4
	must rules '-m snapset --match-set nets dst -j SNAPSET --add-set nets src'
	for program in /usr/bin/abi*; do
		bits=${program##*abi}
		expect "from $bits bits, bad rules are refused and no pointer is shown" 0 '' $program
		must probe $out$bits,${in}1 >/dev/null
		expect 'the rule that it wrote works' 0 '*' snapset test nets $out$bits
	done
	must $ipt -F
}

make_sets() {
	must modprobe snapset
	must snapset create nets --key net --kind hash
	must snapset add nets 198.18.0.0/24 2001:db8::/64 2001:db8:1::1
	must snapset create timed --key net --value u64 --timeout 9999
	must snapset create brief --key net --timeout 0
	must snapset create four --key bytes:4
	must snapset create sixteen --key bytes:16
}

destroy_sets() {
	for set in nets timed brief four sixteen; do
		snapset destroy $set || return
	done
}

mkdir /run
for backend in legacy nft; do
	for name in iptables-$backend ip6tables-$backend; do
		for suffix in '' -save -restore; do
			ln -s xtables-$backend-multi /usr/bin/$name$suffix
		done
	done
done
ln -s xtables-nft-multi /usr/bin/iptables
must ip route add local 198.18.0.0/15 dev lo
must ip -6 route add local 2001:db8::/32 dev lo

if [ $# = 0 ]; then
	loading
	set -- readme forms keys churning mistakes namespaces refusals charges abi
fi
make_sets
for part; do
	$part
done
context=''
expect 'no rule, kept or refused, still pins a set' 0 '' destroy_sets
echo "1..$number"
exit $status
