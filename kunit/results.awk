# SPDX-License-Identifier: GPL-2.0
#
# Usage: awk -f results.awk SUBJECT_test.c... LOG
#
# Turns KUnit's output in a kernel log into flat TAP. The plan comes from the
# sources, so a case or suite that never ran fails, as does one that was skipped.

FILENAME ~ /_test\.c$/ {
	if (!/^\t(KUNIT_CASE[A-Z_]*|EACH_[A-Z]*)\(/)
		next
	subject = FILENAME
	gsub(/^.*\/|_test\.c$/, "", subject)
	split($0, words, /[(,)]/)
	planned[++count] = "snapset_" subject "." words[2]
	next
}

{
	sub(/\r$/, "")
	sub(/^\[[ 0-9.]*\] /, "")
}

/^    # Subtest: / {
	suite = $3
	said = ""
	next
}

/# SKIP|^ *not ok / { bad = 1 }

/seed=[0-9]+$/ { seed = $NF }

/^(    )?(not )?ok [0-9]+ / {
	name = suite "." ($1 == "ok" ? $3 : $4)
	passed[name] = !bad
	details[name] = said
	said = ""
	bad = 0
	next
}

{ said = said "#  " $0 "\n" }

END {
	print "1.." count + 0
	for (i = 1; i <= count; i++) {
		name = planned[i]
		if (!(name in passed))
			print "# no result"
		else if (!passed[name])
			printf "%s", details[name]
		print (passed[name] ? "ok " : "not ok ") i " " name
		failed += !passed[name]
	}
	if (seed)
		print "# " seed
	exit failed || !count
}
