# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
#
# What the scripts in testing/vm share: where things are, and the kernels' names.

vm=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
top=${vm%/testing/vm}
cache=$(realpath -m "${SNAPSET_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/snapset}")

say() {
	echo "${0##*/}: $*" >&2
}

die() {
	say "$@"
	exit 2
}

# Prints the comment that heads the calling script.
usage() {
	sed -n '4,/^$/s/^# \?//p' "$0"
}

deps() {
	"$top/testing/deps" "$@"
}

# Keeps the options and variables of a calling make away from kbuild.
forget_make() {
	unset MAKEFLAGS MFLAGS MAKELEVEL MAKEOVERRIDES CC CFLAGS CPPFLAGS LDFLAGS \
		ARCH CROSS_COMPILE KBUILD_OUTPUT
}

# Prints 12 or 13 on those releases of Debian, and elsewhere fails.
debian_release() {
	# shellcheck source=/dev/null
	command -v apt-get >/dev/null && [[ $(. /etc/os-release && echo "$ID ${VERSION_ID-}") =~ \
		^debian\ (1[23])$ ]] && echo "${BASH_REMATCH[1]}"
}

# installed_image RELEASE
installed_image() {
	local image

	for image in "/lib/modules/$1/vmlinuz" "/boot/vmlinuz-$1"; do
		[[ ! -f $image ]] || { echo "$image" && return; }
	done
	return 1
}

# The running kernel, unless it lacks its headers or image and another has both.
installed_release() {
	local release

	for release in "$(uname -r)" $(compgen -G '/lib/modules/*' | cut -d/ -f4 | sort -rV); do
		if [[ ${KDIR-}${KIMAGE-} ]] || { [[ -f /lib/modules/$release/build/Makefile ]] &&
			installed_image "$release" >/dev/null; }; then
			echo "$release"
			return
		fi
	done
	uname -r
}

# select_kernel NAME sets:
#   kernel	its directory in build/, shared by names that only boot it differently
#   arch	the Debian architecture of its programs
#   flavour	for a stock kernel, a pattern for its release
#   suites	for one that is not of the host's Debian release, where to find it
#   fragments	for a kernel built from source, its files in configs/
#   boot_args	its own kernel parameters
#   make_args	what kbuild needs to be told
#   image_args	what else it needs to be told to build the kernel itself
#   compiler	the package that compiles its programs
#   builders	the packages that build its modules
# shellcheck disable=SC2034 # the callers read them
select_kernel() {
	local v6_1='6.1.0-[0-9]+' v6_12='6.12.[0-9]+.deb1[23]' any='[0-9.]+.deb[0-9.]+'

	kernel=$1 arch=amd64 flavour='' suites='' boot_args='' compiler=gcc
	fragments=() make_args=() image_args=()

	case $1 in
	6.1) flavour=$v6_1-amd64 ;;
	6.12) flavour=$v6_12-amd64 ;;
	6.12-none | 6.12-full) kernel=6.12 flavour=$v6_12-amd64 boot_args=preempt=${1#*-} ;;
	6.12-rt) flavour=$v6_12-rt-amd64 ;;
	newest) flavour=$any-amd64 suites='stable stable-backports' ;;
	newest-rt) flavour=$any-rt-amd64 suites='stable stable-backports' ;;
	arm64)
		arch=arm64 flavour=$v6_12-arm64 compiler=gcc-aarch64-linux-gnu
		make_args=(ARCH=arm64 CROSS_COMPILE=aarch64-linux-gnu-)
		;;
	i386)
		arch=i386 flavour=$v6_1-686-pae compiler=gcc-i686-linux-gnu
		make_args=(ARCH=x86 CROSS_COMPILE=i686-linux-gnu-)
		;;
	debug) fragments=(base qemu debug) ;;
	kcsan)
		# Linux has races of its own by the strict rules. Rather than
		# filter reports, instrument its barriers and modules' accesses.
		fragments=(base qemu kcsan) image_args=(CFLAGS_KCSAN=-D__KCSAN_INSTRUMENT_BARRIERS__)
		;;
	lockdep) fragments=(base qemu lockdep) ;;
	uml) fragments=(base uml) make_args=(ARCH=um) ;;
	installed) kernel=installed-${KVER:=$(installed_release)} ;;
	*) die "no kernel '$1'; there are 6.1, 6.12, 6.12-none, 6.12-full," \
		"6.12-rt, newest, newest-rt, debug, kcsan, lockdep, uml, arm64, i386 and installed" ;;
	esac

	# What Debian's headers would have brought, had they been installed.
	builders=(make "$compiler" libelf1 libssl3 pahole)
	case $1 in
	installed) builders=(make gcc) ;;
	newest*) builders=(make) ;;
	6.1 | i386)
		builders+=("${compiler/gcc/gcc-12}")
		[[ $(debian_release) != 13 ]] || suites=bookworm
		;;
	esac
}

# cached ENTRY COMMAND...: runs COMMAND unless it has made $cache/ENTRY before.
# An interrupted COMMAND runs again.
cached() {
	local entry=$cache/$1

	shift
	[[ ! -e $entry/.done ]] || return 0
	mkdir -p "$cache"
	{
		flock -n 8 || { say "waiting for another process to make $entry" && flock 8; }
		if [[ ! -e $entry/.done ]]; then
			"$@" >&2
			touch "$entry/.done"
		fi
	} 8>"$entry.lock"
}
