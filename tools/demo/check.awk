# SPDX-License-Identifier: GPL-2.0
# Reads what the demonstration printed, and prints TAP.

function result(passed, name)
{
	print (passed ? "ok " : "not ok ") ++number " " name
	failed += !passed
}

{ print "# " $0 }
listing { runs += (NF == 8 || NF == 9) && $NF - $1 == NF - 1 }
{ listing = /# cat \/proc\/snapset\/snapshot$/ }
$1 == "snapset" && /%$/ { right[$2] = $3 > 0 && $4 > 0 && $5 == 0 }
$1 == "BPF" { torn = $6 }
/^All [0-9]+ snapshots were right/ { verdict = 1 }

END {
	result(runs == 3, "cat shows an unbroken run each time")
	result(right["bst"], "no snapshot of the BST is torn")
	result(right["hash"], "no snapshot of the hash set is torn")
	result(right["chromatic"], "no snapshot of the chromatic tree is torn")
	result(torn > 0, "the same check catches the BPF map")
	result(verdict, "the verdict is given")
	print "1.." number
	exit failed > 0
}
