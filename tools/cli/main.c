// SPDX-License-Identifier: GPL-2.0
/*
 * The snapset command: its command line and its help.
 *
 * Each folder uses only those below it here:
 *
 *	commands/	what each command does, and its calls on the device
 *	read/, write/	the readers of files; standard output
 *	shapes/		keys and values, and their text
 *	base/		messages and signals
 */
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "commands/cli.h"
#include "suggest.h"

#define ANY	SIZE_MAX

/* An option is known by a letter, which commands[] uses; only -h, -j and -q are short options. */
static const struct option options[] = {
	{ "at-least",		required_argument,	NULL, 'a' },
	{ "column",		required_argument,	NULL, 'C' },
	{ "count",		required_argument,	NULL, 'c' },
	{ "exist",		no_argument,		NULL, 'e' },
	{ "expect",		required_argument,	NULL, 'x' },
	{ "file",		required_argument,	NULL, 'o' },
	{ "format",		required_argument,	NULL, 'F' },
	{ "from",		required_argument,	NULL, 'f' },
	{ "help",		no_argument,		NULL, 'h' },
	{ "if-absent",		no_argument,		NULL, 'A' },
	{ "if-present",		no_argument,		NULL, 'P' },
	{ "initial",		no_argument,		NULL, 'I' },
	{ "interval",		required_argument,	NULL, 'i' },
	{ "json",		no_argument,		NULL, 'j' },
	{ "keep-newer",		no_argument,		NULL, 'N' },
	{ "key",		required_argument,	NULL, 'K' },
	{ "kind",		required_argument,	NULL, 'k' },
	{ "long",		no_argument,		NULL, 'l' },
	{ "max-keys",		required_argument,	NULL, 'm' },
	{ "print",		no_argument,		NULL, 'p' },
	{ "quiet",		no_argument,		NULL, 'q' },
	{ "replace",		no_argument,		NULL, 'r' },
	{ "sum",		no_argument,		NULL, 's' },
	{ "timeout",		required_argument,	NULL, 'T' },
	{ "to",			required_argument,	NULL, 't' },
	{ "value",		required_argument,	NULL, 'v' },
	{ "value-column",	required_argument,	NULL, 'W' },
	{ "version",		no_argument,		NULL, 'V' },

	/* Abbreviations that worked before other options began with the same letters. */
	{ "c",			required_argument,	NULL, 'c' },
	{ "co",			required_argument,	NULL, 'c' },
	{ "e",			no_argument,		NULL, 'e' },
	{ "ex",			no_argument,		NULL, 'e' },
	{ "k",			required_argument,	NULL, 'k' },
	{ "t",			required_argument,	NULL, 't' },
	{ "v",			no_argument,		NULL, 'V' },
	{}
};

#define COMMON_OPTIONS	"ehjV"
#define STORE_OPTIONS	"APrsx"		/* ways to store, of which one may be given */

static const struct command {
	const char *name;
	int (*run)(const struct args *args);
	size_t min_operands;
	size_t max_operands;
	const char *options;
	const char *usage;
	const char *summary;
} commands[] = {
	{ "create", cmd_create, 1, 1, "kmKvT",
	  "NAME [--kind chromatic|hash|bst] [--max-keys N] [--exist]\n"
	  "        [--key u64|net|bytes:N] [--value u64|bytes:N] [--timeout SECONDS]",
	  "Make an empty set. With --timeout its entries may expire, by default after\n"
	  "      SECONDS; 0 is never. With --exist, a like set of that name is no error." },
	{ "destroy", cmd_destroy, 1, 1, "", "NAME [--exist]",
	  "Remove a set. With --exist, a missing one is no error." },
	{ "sets", cmd_sets, 0, ANY, "l", "[NAME...] [--long]",
	  "Print the names of the sets; with --long, their kinds and sizes too." },
	{ "add", cmd_add, 2, ANY, "T", "NAME KEY... [--timeout SECONDS]",
	  "Insert or renew keys. A new key's value is zeros, and an old one's stays." },
	{ "del", cmd_del, 2, ANY, "pF", "NAME KEY... [--print] [--format dec|hex|ipv4]",
	  "Delete keys; with --print, print the entries removed." },
	{ "test", cmd_test, 2, ANY, "q", "NAME KEY... [--quiet]",
	  "Exit with 0 if every key is in the set, and with 1 if not." },
	{ "match", cmd_match, 2, 2, "q", "NAME ADDRESS [--quiet]",
	  "Print the longest prefix that covers the address, or exit with 1." },
	{ "get", cmd_get, 2, 2, "", "NAME KEY",
	  "Print the key's value, or exit with 1 if it is absent." },
	{ "put", cmd_put, 3, 3, "APxT",
	  "NAME KEY VALUE [--if-absent | --if-present | --expect OLD]\n        [--timeout SECONDS]",
	  "Store a value atomically, or exit with 1 if the condition fails." },
	{ "incr", cmd_incr, 2, 3, "T", "NAME KEY [DELTA] [--timeout SECONDS]",
	  "Add DELTA, or 1, to the key's value atomically, and print the result." },
	{ "list", cmd_list, 1, 1, "ftF", "NAME [--from KEY] [--to KEY] [--format dec|hex|ipv4]",
	  "Print the entries that the set held at one instant, ascending." },
	{ "count", cmd_count, 1, 1, "ft", "NAME [--from KEY] [--to KEY]",
	  "Print how many keys the set held at one instant." },
	{ "load", cmd_load, 1, 2, "rAsCWaT",
	  "NAME [FILE] [--replace | --if-absent | --sum] [--at-least N]\n"
	  "        [--column NUMBER|NAME] [--value-column NUMBER|NAME] [--timeout SECONDS]",
	  "Store the entries of a list or a table; --replace swaps them in atomically,\n"
	  "      --if-absent keeps old values, and --sum adds to them. --at-least refuses\n"
	  "      a file with fewer keys. --timeout is for the lines that have no timeout=." },
	{ "flush", cmd_flush, 1, 1, "", "NAME",
	  "Empty the set in one step." },
	{ "drain", cmd_drain, 1, 1, "FN", "NAME [--format dec|hex|ipv4] [--keep-newer]",
	  "Empty the set and print its entries. They go back unless the output arrives,\n"
	  "      and a u64 value is then added to any newer one, unless --keep-newer." },
	{ "stats", cmd_stats, 1, 1, "", "NAME",
	  "Print the set's kind, size and counters." },
	{ "id", cmd_id, 1, 1, "", "NAME",
	  "Print the number by which BPF programs name the set." },
	{ "watch", cmd_watch, 1, 1, "icIftF",
	  "NAME [--interval SECONDS] [--count N] [--initial]\n        [--from KEY] [--to KEY] [--format dec|hex|ipv4]",
	  "Print +KEY, -KEY and, for a new value, ~KEY as snapshots differ." },
	{ "save", cmd_save, 0, ANY, "oF", "[NAME...] [--file FILE] [--format dec|hex|ipv4]",
	  "Print all sets, or those named, as text that restore reads." },
	{ "restore", cmd_restore, 0, 1, "o", "[FILE | --file FILE]",
	  "Check a save, of snapset or of ipset, then give each set its saved contents." },
};

static const struct command *find_command(const char *name)
{
	const char *nearest = NULL;
	int best = 0;

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		int score = likeness(name, commands[i].name);

		if (!strcmp(name, commands[i].name))
			return &commands[i];
		if (score > best) {
			best = score;
			nearest = commands[i].name;
		}
	}
	if (nearest)
		cli_err("%s is not a command; did you mean '%s'?", quote(name), nearest);
	cli_err("%s is not a command; 'snapset --help' lists them", quote(name));
}

static void show_help(const struct command *only)
{
	if (only) {
		out("Usage: snapset %s %s\n%s\n", only->name, only->usage, only->summary);
	} else {
		out("Usage: snapset COMMAND [ARGUMENT...]\n");
		out("Keep sets and maps in the kernel, and list them as of one instant.\n\n");
		for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
			out("  %s %s\n      %s\n", commands[i].name, commands[i].usage,
			    commands[i].summary);
	}
	out("\nEvery command takes --json or -j, --help and --version.\n");
	out("A u64 KEY or VALUE is decimal, 0x hex or dotted IPv4; bytes:N is 2N hex digits.\n");
	out("A net KEY is an IPv4 or IPv6 address or prefix. load also takes ranges: A-B.\n");
	out("The default FILE is standard input. Errors exit with 2. See snapset(8) for more.\n");
}

static uint64_t count_option(const char *option, const char *text, unsigned int least)
{
	uint64_t count;

	if (strchr(text, '.') || !parse_u64(text, &count) || count < least)
		cli_err("--%s: %s is not a whole number from %u to 2^64-1", option, quote(text),
			least);
	return count;
}

static int interval_option(const char *text)
{
	char *end;
	double ms = strtod(text, &end) * 1000;

	if (*end || !(ms >= 1 && ms < INT_MAX))
		cli_err("--interval: %s is not a number of seconds from 0.001 to %d", quote(text),
			INT_MAX / 1000);
	return ms + 0.5;
}

static enum key_format format_option(const char *text)
{
	if (!strcmp(text, "dec"))
		return FORMAT_DEC;
	if (!strcmp(text, "hex"))
		return FORMAT_HEX;
	if (!strcmp(text, "ipv4"))
		return FORMAT_IPV4;
	cli_err("--format: %s is not a format: use dec, hex or ipv4", quote(text));
}

static uint32_t kind_option(const char *text)
{
	int kind = snapset_kind_from_name(text);

	if (kind < 0)
		cli_err("--kind: %s is not a kind of set: " KIND_RULE, quote(text));
	return kind;
}

/* Fill in @args, but for its flags, and mark in @given the letter of each option seen. */
static void parse_arguments(int argc, char **argv, struct args *args, bool *given)
{
	int c;

	/*
	 * One dash will do, as in ipset's -exist. The digits make "-5" an operand, to be
	 * refused as a key, not as an option.
	 */
	while ((c = getopt_long_only(argc, argv, "-:hjq0::1::2::3::4::5::6::7::8::9::", options,
				     NULL)) != -1) {
		switch (c) {
		case 1:
		case '0' ... '9':
			args->operands[args->nr_operands++] = argv[optind - 1];
			break;
		case 'A':
			args->op = SNAPSET_OP_INSERT;
			break;
		case 'a':
			args->at_least = count_option("at-least", optarg, 0);
			break;
		case 'C':
			args->column = optarg;
			break;
		case 'c':
			args->rounds = count_option("count", optarg, 1);
			break;
		case 'F':
			args->format = format_option(optarg);
			break;
		case 'f':
			args->first = optarg;
			break;
		case 'i':
			args->interval_ms = interval_option(optarg);
			break;
		case 'K':
			if (!parse_key_type(optarg, &args->shape))
				cli_err("--key: %s is not a type: " KEY_TYPE_RULE, quote(optarg));
			break;
		case 'k':
			args->kind = kind_option(optarg);
			break;
		case 'm':
			args->max_keys = count_option("max-keys", optarg, 1);
			break;
		case 'o':
			args->file = optarg;
			break;
		case 'P':
			args->op = SNAPSET_OP_PUT_IF_PRESENT;
			break;
		case 's':
			args->op = SNAPSET_OP_ADD;
			break;
		case 'T':
			if (!parse_timeout(optarg, &args->timeout))
				cli_err("--timeout: %s is not a timeout: " TIMEOUT_RULE,
					quote(optarg));
			args->shape |= SNAPSET_EXPIRING;
			break;
		case 't':
			args->last = optarg;
			break;
		case 'v':
			if (!parse_value_type(optarg, &args->shape))
				cli_err("--value: %s is not a type: " VALUE_TYPE_RULE,
					quote(optarg));
			break;
		case 'W':
			args->value_column = optarg;
			break;
		case 'x':
			args->op = SNAPSET_OP_PUT_IF_EQUAL;
			args->expect = optarg;
			break;
		case ':':
			cli_err("%s needs a value; see 'snapset --help'", quote(argv[optind - 1]));
		case '?':
			if (optopt && !strchr(argv[optind - 1], '='))
				cli_err("'-%c' is not an option; see 'snapset --help'", optopt);
			cli_err("%s is not an option; see 'snapset --help'",
				quote(argv[optind - 1]));
		}
		given[c] = true;
	}
	while (optind < argc)
		args->operands[args->nr_operands++] = argv[optind++];
}

static void check_arguments(const struct command *cmd, const struct args *args, const bool *given)
{
	const char *way = NULL;

	for (const struct option *opt = options; opt->name; opt++) {
		if (given[opt->val] && !strchr(COMMON_OPTIONS, opt->val) &&
		    !strchr(cmd->options, opt->val))
			cli_err("%s does not take --%s\nUsage: snapset %s %s", cmd->name, opt->name,
				cmd->name, cmd->usage);
		if (!given[opt->val] || !strchr(STORE_OPTIONS, opt->val))
			continue;
		if (way)
			cli_err("give --%s or --%s, not both", way, opt->name);
		way = opt->name;
	}
	if (args->nr_operands < cmd->min_operands || args->nr_operands > cmd->max_operands)
		cli_err("too %s arguments\nUsage: snapset %s %s",
			args->nr_operands < cmd->min_operands ? "few" : "many",
			cmd->name, cmd->usage);
}

static int run(int argc, char **argv, char **operands)
{
	struct args args = { .operands = operands, .interval_ms = 1000 };
	const struct command *cmd = NULL;
	bool given[UCHAR_MAX + 1] = {};

	parse_arguments(argc, argv, &args, given);
	if (args.nr_operands && !strcmp(*args.operands, "help")) {
		given['h'] = true;
		args.operands++;
		args.nr_operands--;
	}
	if (args.nr_operands) {
		cmd = find_command(*args.operands++);
		args.nr_operands--;
	}

	if (given['h']) {
		show_help(cmd);
		return EXIT_SUCCESS;
	}
	if (given['V']) {
		out(given['j'] ? "{\"version\":\"%s\"}\n" : "snapset %s\n", SNAPSET_VERSION);
		return EXIT_SUCCESS;
	}
	if (!cmd)
		cli_err("no command given; 'snapset --help' lists them");

	check_arguments(cmd, &args, given);
	args.exist = given['e'];
	args.initial = given['I'];
	args.json = given['j'];
	args.verbose = given['l'];
	args.keep_newer = given['N'];
	args.print = given['p'];
	args.shape_given = given['K'] || given['v'] || given['T'];
	args.quiet = given['q'];
	args.replace = given['r'];
	return cmd->run(&args);
}

/* Hold the numbers of closed standard streams, with descriptors that fail when used. */
static void reserve_standard_fds(void)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
		if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", fd ? O_RDONLY : O_WRONLY) != fd)
			cli_err("cannot open /dev/null: %m");
	}
}

int main(int argc, char **argv)
{
	char **operands = resize_array(NULL, argc, sizeof(*operands));
	int status;

	reserve_standard_fds();

	/* Failed output is for die_output() to judge, and for drain to recover from. */
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);

	status = run(argc, argv, operands);
	free(operands);
	if (out_flush())
		die_output(out_error());
	if (fclose(stdout))
		die_output(-errno);
	return status;
}
