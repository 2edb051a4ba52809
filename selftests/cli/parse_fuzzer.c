// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: parse_fuzzer SEED ROUNDS
 *
 * Fuzzes the command's readers; build it with sanitizers. Each round tries many keys and
 * ranges, and then one damaged file, in a child, since a reader that refuses a file exits.
 */
#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "read/input.h"

#define WORDS_A_ROUND	30
#define TEXT_MAX	2048
#define MAX_KEYS	500
#define HANG_SECONDS	120
#define EXIT_BROKEN	3

#define NET		SNAPSET_KEY_NET
#define SAVE		(~0U)

#define CHECK(condition)	check(condition, #condition)

#define u128	unsigned __int128

static const struct {
	uint32_t shape;
	const char *text;
} samples[] = {
	{ 0, "Ports 2026-01\n22\n6000-6007 # x\n0x10 - 0x1f ; y\n192.0.2.1-192.0.2.9\n" },
	{ 0, "sep=;\nn;ip\n\"a\n\"\"b\";1.2.3.4\n;18446744073709551610-18446744073709551615\n" },
	{ SNAPSET_VALUE_U64 | SNAPSET_EXPIRING, "1 2 timeout=3\n4 - 6 7\n8\t9 timeout=0 # c\n" },
	{ NET, "; list\n192.0.2.0/24 ; a\n2001:DB8::/32\n010.1.2.3/255.255.0.0\n::ffff:1.2.3.4\n" },
	{ NET, "net,note\r\n10.0.0.1 - 10.0.3.7,\"a, b\"\r\n::1-::5efe:102:304,c\r\n::/0,d" },
	{ NET, "10.0.0.0,8\n10.1.0.0,16\n10.1.1.1,5\n" },
	{ NET | SNAPSET_EXPIRING, "fe80::1 timeout=4294967295\n0.0.0.0/0\n::1 - ::9 timeout=1\n" },
	{ NET | SNAPSET_VALUE_BYTES(2), "net tag\n1.2.3.4 - 1.2.3.9 ab:cd\n::2/127 0001\n" },
	{ SNAPSET_KEY_BYTES(6), "mac\n00:00:5E:00:53:01 # c\n0000.5e00.5302\n" },
	{ SAVE, "snapset-save 1\nset a kind=bst max-keys=9 count=1\n7\nset b\n1.2.3.4 ; c\nend\n" },
	{ SAVE, "snapset-save 2\nset a key=net value=u64 timeout=9\n::/0 1 timeout=2\n::1 3\nend" },
	{ SAVE, "{\"version\":2,\"sets\":[{\"name\":\"a\",\"key\":\"net\",\"timeout\":5,\n"
		"\"entries\":[{\"key\":\"::/0\",\"timeout\":2},{\"key\":\"1.2.3.4\"}]}]}" },
	{ SAVE, "create a hash:net family inet6 maxelem 9 timeout 60 comment\n"
		"add a 2001:db8::/32 timeout 5 comment \"x y\"\nadd a ::1\n" },
	{ SAVE, "create m hash:mac counters\ncreate i hash:ip hashsize 64\n"
		"add m 00:00:5E:00:53:01 packets 1 bytes 2\nadd i 192.0.2.7\n" },
};

static const char *const pieces[] = {
	"", "\n", "\r", " ", "\t", ",", ";", "#", "\"", "'", "-", " - ", "/", ".", ":", "::", "=",
	"0", "1", "9", "f", "0x", "32", "96", "128", "255", "256", "4294967296", "::ffff:",
	"18446744073709551615", "/0", ".0", ":0", " timeout=", " timeout ", " nomatch", "sep=",
	"[", "{", "}", "null", "\\u0000", "\xa0", "\xff\xfe", "\xef\xbb\xbf", "#N/A",
};

static char input[TEXT_MAX];	/* what is being tried */

static void check(bool holds, const char *condition)
{
	if (holds)
		return;
	fprintf(stderr, "false: %s\nfor:\n%s\n", condition, input);
	_exit(EXIT_BROKEN);
}

static size_t below(size_t bound)
{
	return random() % bound;
}

/* Replace a little of input[] with a piece, a byte, or some of a sample. */
static void mutate(void)
{
	const size_t len = strlen(input), at = below(len + 1);
	const size_t cut = below(2) ? 0 : below(len - at < 6 ? len - at + 1 : 6);
	const char *piece = pieces[below(ARRAY_SIZE(pieces))];
	const char *other = samples[below(ARRAY_SIZE(samples))].text;
	const char byte = 1 + below(255);
	size_t size = strlen(piece);

	if (!below(8)) {
		piece = &byte;
		size = 1;
	} else if (!below(6)) {
		piece = other + below(strlen(other));
		size = strnlen(piece, below(40));
	}
	if (len + size >= sizeof(input))
		return;
	memmove(input + at + size, input + at + cut, len - at - cut + 1);
	memcpy(input + at, piece, size);
}

static u128 number_of(const struct snapset_net *net)
{
	u128 number = 0;

	for (unsigned int i = 0; i < net_bits(net) / 8; i++)
		number = number << 8 | net->addr[i];
	return number;
}

static u128 host_mask(const struct snapset_net *net)
{
	const unsigned int bits = net_bits(net) - net->length;

	return bits == 128 ? ~(u128)0 : ((u128)1 << bits) - 1;
}

/* As the module takes it and gives it back. */
static void check_canonical(const struct snapset_net *net)
{
	CHECK(net->family == SNAPSET_IPV4 || net->family == SNAPSET_IPV6);
	CHECK(net->length <= net_bits(net));
	CHECK(!(number_of(net) & host_mask(net)));
	CHECK(net->family == SNAPSET_IPV4 || number_of(net) >> 32 != 0xffff);
	for (size_t i = net_bits(net) / 8; i < sizeof(net->addr); i++)
		CHECK(!net->addr[i]);
}

/* Mostly the groups that printing and ranges treat specially. */
static u128 append_address(int family)
{
	static const uint16_t groups[] = { 0, 0, 0, 0, 0, 1, 0x200, 0x5efe, 0xfffe, 0xffff };
	uint16_t addr[8];
	u128 number = 0;

	for (int i = 0; i < (family == AF_INET ? 2 : 8); i++) {
		number = number << 16 |
			 (below(6) ? groups[below(ARRAY_SIZE(groups))] : below(0x10000));
		addr[i] = htons(number);
	}
	inet_ntop(family, addr, strchr(input, '\0'), INET6_ADDRSTRLEN);
	return number;
}

static void fuzz_key(void)
{
	const struct field key = shape_of(NET).key;
	struct snapset_net net, again;
	uint8_t addr[16];
	char *text;

	*input = '\0';
	append_address(below(3) ? AF_INET6 : AF_INET);
	if (below(2))
		sprintf(strchr(input, '\0'), "/%zu", below(130));
	while (!below(3))
		mutate();
	if (!field_parse(&key, input, &net)) {
		CHECK(inet_pton(AF_INET, input, addr) + inet_pton(AF_INET6, input, addr) == 0);
		CHECK(strstr(field_error(&key, input), "is not a key: "));
		return;
	}
	check_canonical(&net);
	text = strdupa(field_text(&key, &net, FORMAT_DEC));
	CHECK(field_parse(&key, text, &again) && !memcmp(&net, &again, sizeof(net)));
	CHECK(inet_pton(net.family == SNAPSET_IPV4 ? AF_INET : AF_INET6, strsep(&text, "/"), addr));
	CHECK(!memcmp(addr, net.addr, net_bits(&net) / 8));
}

/* The prefixes adjoin, reach both ends, and are the fewest: no two are halves of one. */
static void fuzz_range(void)
{
	const int family = below(2) ? AF_INET6 : AF_INET;
	struct snapset_net first, last, net, previous = {};
	u128 next, end;
	bool more;

	*input = '\0';
	next = append_address(family);
	strcat(input, below(2) ? "-" : " - ");
	end = append_address(family);
	if (!net_type.parse_range(input, &first, &last)) {
		/* Or else it has to do with ::ffff:0:0/96. */
		CHECK(next > end || (next >> 33 == 0x7fff || end >> 32 == 0xffff));
		return;
	}
	CHECK(next <= end);
	if (first.family == SNAPSET_IPV4) {
		CHECK(family == AF_INET || (next >> 32 == 0xffff && end >> 32 == 0xffff));
		next = (uint32_t)next;
		end = (uint32_t)end;
	}
	do {
		more = net_type.take_from_range(&first, &last, &net);
		check_canonical(&net);
		CHECK(net.family == last.family && number_of(&net) == next);
		CHECK(!previous.family || previous.length != net.length ||
		      !(next & (host_mask(&net) + 1)));
		next |= host_mask(&net);
		CHECK(next <= end && more == (next < end));
		next++;
		previous = net;
	} while (more);
}

/* Return: the name of a file that holds @text, valid until the next call. */
static const char *file_of(const char *text)
{
	static char path[32];
	int fd = memfd_create("input", 0);

	CHECK(dprintf(fd, "%s", text) >= 0);
	sprintf(path, "/proc/self/fd/%d", fd);
	return path;
}

static bool reading_back;

/* What "list" would print loads as the same entries. */
static void check_list(const struct entry_list *list)
{
	const struct shape *shape = &list->shape;
	struct entry_list again;
	size_t size;
	char *text;
	FILE *file = open_memstream(&text, &size);

	for (size_t i = 0; i < list->count; i++) {
		if (shape->key.type == &net_type)
			check_canonical(entry_at(list, i));
		fprintf(file, "%s\n", entry_text(shape, entry_at(list, i), FORMAT_DEC));
	}
	fclose(file);
	reading_back = true;
	again = read_key_file(file_of(text), shape, MAX_KEYS, NULL, NULL);
	CHECK(again.count == list->count);
	for (size_t i = 0; i < list->count; i++) {
		const void *a = entry_at(list, i), *b = entry_at(&again, i);

		CHECK(!memcmp(a, b, shape->value_offset + shape->value.size));
		CHECK(entry_life(shape, a) == entry_life(shape, b));
	}
}

/* A refusal leaves memory allocated, and looking for leaks is slow. */
static void leave(void)
{
	CHECK(!reading_back);
	_exit(EXIT_TROUBLE);
}

static noreturn void read_input(uint32_t code)
{
	atexit(leave);
	alarm(HANG_SECONDS);
	if (code == SAVE) {
		const struct save save = read_save_file(file_of(input));

		for (size_t i = 0; i < save.count; i++)
			check_list(&save.sets[i].list);
	} else {
		const struct shape shape = shape_of(code);
		const struct entry_list list = read_key_file(file_of(input), &shape, MAX_KEYS, NULL,
							     NULL);

		check_list(&list);
	}
	_exit(EXIT_SUCCESS);
}

/* Return: whether the file was read. If not, it was refused in printable words. */
static bool fuzz_file(size_t sample, size_t mutations)
{
	const int errors = memfd_create("errors", 0);
	char said[8192] = "";
	int status;

	snprintf(input, sizeof(input), "%s", samples[sample].text);
	while (mutations--)
		mutate();
	if (!fork()) {
		dup2(errors, STDERR_FILENO);
		read_input(samples[sample].shape);
	}
	CHECK(wait(&status) > 0 && pread(errors, said, sizeof(said) - 1, 0) >= 0);
	close(errors);
	check(!status || (WEXITSTATUS(status) == EXIT_TROUBLE &&
			  strstr(said, "; nothing was changed\n")), said);
	for (const char *p = said; *p; p++)
		check(*p == '\n' || (*p >= ' ' && *p <= '~'), said);
	return !status;
}

int main(int argc, char **argv)
{
	uint64_t seed, rounds, accepted = 0;

	if (argc != 3 || !parse_decimal(argv[1], &seed) || !parse_decimal(argv[2], &rounds))
		cli_err("usage: parse_fuzzer SEED ROUNDS");
	srandom(seed);
	/* Compile the patterns once, not in every child. */
	why_no_number("x");
	resembles_key(&(struct field){ &net_type, "key", 0 }, "x");

	for (size_t i = 0; i < ARRAY_SIZE(samples); i++)
		CHECK(fuzz_file(i, 0));
	for (uint64_t round = 0; round < rounds; round++) {
		for (int i = 0; i < WORDS_A_ROUND; i++) {
			fuzz_key();
			fuzz_range();
		}
		accepted += fuzz_file(below(ARRAY_SIZE(samples)), 1 + below(1 + below(5)));
	}
	printf("seed %" PRIu64 ": read %" PRIu64 " damaged files, and refused %" PRIu64 "\n", seed,
	       accepted, rounds - accepted);
	return accepted && accepted < rounds ? EXIT_SUCCESS : EXIT_FAILURE;
}
