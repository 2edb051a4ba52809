# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2154 # lib.sh sets $cache
#
# Unpacks Debian packages without installing them. apt uses the host's sources
# but keeps its state in the cache, so this needs no privilege and works for
# architectures that the host's dpkg has not been told about. If $suites names
# some, apt takes those from the host's mirror instead.

suites=''

# Prints a sources.list for $suites.
other_sources() {
	local mirror suite key=/usr/share/keyrings/debian-archive-keyring.gpg

	# shellcheck disable=SC2016 # for apt
	mirror=$(suites='' private_apt amd64 apt-get indextargets --format '$(REPO_URI)' \
		'Label: Debian' | sed -n 1p)
	[[ $mirror ]] || die "apt has no source for Debian's main archive"
	for suite in $suites; do
		echo "deb [signed-by=$key] $mirror $suite main"
	done
}

# private_apt ARCH PROGRAM ARG...
private_apt() {
	local arch=$1 program=$2 state=$cache/apt/$1${suites:+-${suites%% *}}

	shift 2
	mkdir -p "$state/lists/partial" "$state/archives/partial"
	(
		flock 7
		cat >"$state/apt.conf" <<-EOT
			#clear APT::Architectures;
			#clear APT::Update::Pre-Invoke;
			#clear APT::Update::Post-Invoke;
			#clear APT::Update::Post-Invoke-Success;
			APT::Architecture "$arch";
			APT::Architectures { "$arch"; };
			APT::Sandbox::User "$(id -un)";
			Acquire::Languages "none";
			Acquire::Retries "3";
			Dir::Cache "$state";
			Dir::Cache::pkgcache "pkgcache.bin";
			Dir::State::lists "$state/lists";
			Dir::State::status "/dev/null";
		EOT
		[[ ! $suites ]] || cat >>"$state/apt.conf" <<-EOT
			Dir::Etc::sourcelist "$state/sources.list";
			Dir::Etc::sourceparts "/dev/null";
			Dir::Etc::preferences "/dev/null";
			Dir::Etc::preferencesparts "/dev/null";
			APT::Default-Release "";
		EOT
		if [[ -z $(find "$state" -maxdepth 1 -name updated -mmin -60) ]]; then
			[[ ! $suites ]] || other_sources >"$state/sources.list" || exit
			# One dead source need not matter; a missing package will.
			if apt-get -c "$state/apt.conf" -qq update >&2; then
				touch "$state/updated"
			fi
		fi
		"$program" -c "$state/apt.conf" "$@"
	) 7>"$state/lock"
}

# unavailable ARCH PACKAGE
unavailable() {
	die "cannot get $2 for $1 without Debian 12's or 13's main source;" \
		"to boot an installed kernel, add KERNEL=installed"
}

# package_field ARCH PACKAGE FIELD
package_field() {
	{ command -v apt-get >/dev/null && private_apt "$1" apt-cache show --no-all-versions "$2"; } |
		sed -n "s/^$3: //p" | grep . || unavailable "$1" "$2"
}

# newest ARCH REGEX: of the packages whose names match, that with the highest number in it.
newest() {
	{ command -v apt-get >/dev/null && private_apt "$1" apt-cache search --names-only "^$2\$"; } |
		cut -d' ' -f1 | sort -V | tail -n 1 | grep . || unavailable "$1" "$2"
}

# offered ARCH PACKAGE
offered() {
	private_apt "$1" apt-cache show --no-all-versions "$2" &>/dev/null
}

# dependency ARCH PACKAGE REGEX: the first dependency whose name matches.
dependency() {
	package_field "$1" "$2" Depends | tr -s ' ,|' '\n' | grep -xE "$3" | sed -n 1p ||
		die "$2 depends on nothing like $3"
}

# unpack ARCH PACKAGE DIR [PATTERN...]: all its files, or those that match.
unpack() {
	local arch=$1 package=$2 dir=$3

	shift 3
	say "fetching $package ($arch) into $cache"
	mkdir -p "$dir"
	(cd "$dir" && private_apt "$arch" apt-get -qq download "$package")
	dpkg-deb --fsys-tarfile "$dir/$package"_*.deb |
		tar -xC "$dir" --no-same-owner --wildcards "$@"
	rm "$dir/$package"_*.deb
}

# unpack_programs DIR PACKAGE...: those and all that they depend on. Each program
# is replaced by a script that runs it on the C library in DIR, not on the host's.
unpack_programs() {
	local dir=$1 libraries=$1/usr/lib/x86_64-linux-gnu file

	shift
	say "fetching $* into $cache"
	mkdir -p "$dir/.debs/partial"
	private_apt amd64 apt-get -qq -o Dir::Cache::archives="$dir/.debs" -o Debug::NoLocking=1 \
		install -y --download-only --no-install-recommends "$@"
	for file in "$dir"/.debs/*.deb; do
		dpkg-deb --fsys-tarfile "$file" |
			tar -xC "$dir" --no-same-owner --exclude=./usr/share/{doc,locale,man}
	done
	rm -r "$dir/.debs"

	find "$dir/usr" -type f -executable ! -name '*.so*' -print0 |
		xargs -0 grep -lF /lib64/ld-linux-x86-64.so.2 | while read -r file; do
			[[ $(head -c 4 "$file") == ?ELF ]] || continue
			mv "$file" "$file.elf"
			cat >"$file" <<-EOT
				#!/bin/sh
				exec '$libraries/ld-linux-x86-64.so.2' --library-path '$libraries' \\
					--argv0 "\$0" '$file.elf' "\$@"
			EOT
			chmod +x "$file"
		done
}
