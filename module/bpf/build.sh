#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
#
# Usage: build.sh KDIR ARG...
#        build.sh --check KDIR
#
# Has kbuild make the modules in the directory that an ARG names with M=. Among
# them is snapset_bpf.ko if it can be given BTF: by kbuild where the headers have
# a vmlinux, and otherwise here. --check only tells by its status whether it can.
# $PAHOLE, $RESOLVE_BTFIDS and $KIMAGE override where those are looked for.

set -eu
shopt -s nullglob

pahole=${PAHOLE:-pahole}

configured() {
	grep -qsx "CONFIG_$1=y" "$kdir/include/config/auto.conf"
}

find_resolver() {
	local tool=tools/bpf/resolve_btfids/resolve_btfids
	local places=("$kdir/$tool" resolve_btfids /usr/lib/linux-kbuild-*/"$tool")

	[[ ! ${RESOLVE_BTFIDS-} ]] || places=("$RESOLVE_BTFIDS")
	for resolver in "${places[@]}"; do
		! command -v "$resolver" >/dev/null || return 0
	done
	return 1
}

has_btf() {
	readelf -SW "$1" 2>/dev/null | grep -q ' \.BTF '
}

# number FILE OFFSET BYTES
number() {
	od -An -j "$2" -N "$3" -t "u$3" "$1"
}

# Writes the vmlinux in an x86 boot image to $base. See the kernel's boot.rst.
unpack() {
	local start tool

	[[ -r $1 ]] && (($(number "$1" 0x202 4) == 0x53726448)) || return
	start=$((($(number "$1" 0x1f1 1) + 1) * 512 + $(number "$1" 0x248 4)))
	for tool in xz zstd gzip; do
		# Each may complain of what follows its stream.
		tail -c +$((start + 1)) "$1" | "$tool" -dc >"$base" || true
		! has_btf "$base" || return 0
	done 2>/dev/null
	return 1
}

# The image comes first, as it may have been upgraded along with the headers.
find_base() {
	local release image

	release=$(cut -d'"' -f2 "$kdir/include/generated/utsrelease.h")
	base=$tmp/vmlinux
	for image in "${KIMAGE-}" {"$kdir/../../..",}"/boot/vmlinuz-$release" \
		"/lib/modules/$release/vmlinuz"; do
		! unpack "$image" || return 0
	done
	base=/sys/kernel/btf/vmlinux
	[[ $release == "$(uname -r)" && -r $base ]]
}

# Since Linux 7.0, resolve_btfids leaves its results beside the file, not in it.
add_btf() {
	local copy=$tmp/object

	rm -f "$copy"*
	cp "$1" "$copy" &&
		LLVM_OBJCOPY=objcopy "$pahole" -J --btf_gen_floats --btf_base "$base" "$copy" &&
		"$resolver" -b "$base" "$copy" || return
	if [[ -f $copy.BTF_ids ]]; then
		objcopy --update-section .BTF="$copy.BTF" "$copy" &&
			"$resolver" --patch_btfids "$copy.BTF_ids" "$copy" || return
	fi
	cp "$copy" "$1"
}

# DKMS must know beforehand, so try them on one function. Its id must stop being 0.
tools_work() {
	cc -g -c -x c -o "$tmp/trial" - <<-'EOT' && add_btf "$tmp/trial" &&
		void snapset_trial(void) {}
		int __BTF_ID__func__snapset_trial__1 __attribute__((section(".BTF_ids")));
	EOT
		objcopy --dump-section .BTF_ids="$tmp/id" "$tmp/trial" && (($(number "$tmp/id" 0 4)))
}

# Sets $obstacle to why there can be no BTF, or $base if adding it falls to us.
survey() {
	obstacle='' base='' args=()
	if ! configured DEBUG_INFO_BTF_MODULES; then
		obstacle='this kernel lacks CONFIG_DEBUG_INFO_BTF_MODULES'
	elif ! command -v "$pahole" >/dev/null; then
		obstacle='it needs pahole'
		# Or kbuild would fail on the other modules too.
		args=(CONFIG_DEBUG_INFO_BTF_MODULES=)
	elif ! configured BPF_JIT; then
		obstacle='this kernel lacks CONFIG_BPF_JIT'
	elif [[ -f $kdir/vmlinux ]]; then
		return
	elif ! find_resolver; then
		obstacle="it needs resolve_btfids (on Debian 12, from linux-kbuild-6.12*)"
	elif ! find_base; then
		obstacle="it needs this kernel's BTF, from its boot image or by running it"
	elif ! tools_work; then
		obstacle="it needs a pahole and a resolve_btfids that work on this kernel's BTF"
	fi
}

check=''
[[ $1 != --check ]] || { check=1 && shift; }
kdir=$1
shift
tmp=$(mktemp -d)
trap 'rm -rf "$tmp"' EXIT
survey
if [[ $check ]]; then
	[[ ! $obstacle ]]
	exit
fi

for arg; do
	[[ $arg != M=* ]] || module=${arg#M=}/snapset_bpf.ko
done
[[ $obstacle ]] && args+=(SNAPSET_BPF=n) || args+=(SNAPSET_BPF=m)
"${MAKE:-make}" -C "$kdir" "${args[@]}" "$@" modules

if [[ ! $obstacle && $base ]] && ! has_btf "$module" && ! add_btf "$module"; then
	obstacle='pahole or resolve_btfids failed on it'
fi
if [[ $obstacle ]]; then
	rm -f "$module"
	echo "Skipped snapset_bpf.ko: $obstacle." >&2
fi
