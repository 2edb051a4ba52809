// SPDX-License-Identifier: GPL-2.0
/* Networks as keys: prefixes, and the ranges of addresses that stand for several. */
#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#include "shapes/shape.h"

#define MAPPED_BITS	96
#define ADDRESS_SIZE	sizeof("ffff:ffff:ffff:ffff:ffff:ffff:255.255.255.255")

static const uint8_t mapped[MAPPED_BITS / 8] = { [10] = 0xff, 0xff };

unsigned int net_bits(const struct snapset_net *net)
{
	return net->family == SNAPSET_IPV4 ? 32 : 128;
}

/* Return: @net with its host bits all cleared, or all set. */
struct snapset_net net_fill(struct snapset_net net, bool ones)
{
	for (unsigned int i = net.length / 8; i < net_bits(&net) / 8; i++) {
		const uint8_t host = i == net.length / 8U ? 0xff >> net.length % 8 : 0xff;

		net.addr[i] = ones ? net.addr[i] | host : net.addr[i] & ~host;
	}
	return net;
}

static bool is_mapped(const struct snapset_net *net)
{
	return net->length >= MAPPED_BITS && !memcmp(net->addr, mapped, sizeof(mapped));
}

static void unmap(struct snapset_net *net)
{
	struct snapset_net v4 = { .family = SNAPSET_IPV4, .length = net->length - MAPPED_BITS };

	memcpy(v4.addr, net->addr + sizeof(mapped), 4);
	if (is_mapped(net))
		*net = v4;
}

/* Return: whether the first @len bytes of @text are an address. */
static bool parse_address(const char *text, size_t len, struct snapset_net *net)
{
	char copy[ADDRESS_SIZE];
	uint64_t v4;

	if (len >= sizeof(copy) || memchr(text, '/', len))
		return false;
	*(char *)mempcpy(copy, text, len) = '\0';
	*net = (struct snapset_net){ .family = strchr(copy, ':') ? SNAPSET_IPV6 : SNAPSET_IPV4 };
	net->length = net_bits(net);
	if (net->family == SNAPSET_IPV6)
		return inet_pton(AF_INET6, copy, net->addr) == 1;
	if (!parse_ipv4(copy, &v4))
		return false;
	memcpy(net->addr, &(uint32_t){ htonl(v4) }, 4);
	return true;
}

/* Return: whether @text is a length or a netmask for the address @net, which then has it. */
bool parse_length(const char *text, struct snapset_net *net)
{
	uint64_t length, mask;

	if (!parse_decimal(text, &length)) {
		if (net->family != SNAPSET_IPV4 || strchr(text, '/') || !parse_ipv4(text, &mask))
			return false;
		length = __builtin_popcountll(mask);
		/* After an address, routers write 0.0.0.0 for that one alone. */
		if (mask != (uint32_t)(~0ULL << (32 - length)) ||
		    (!mask && memcmp(net->addr, &mask, 4)))
			return false;
	}
	if (length > net_bits(net))
		return false;
	net->length = length;
	return true;
}

static bool net_parse(const struct field *field __maybe_unused, const char *text, void *data)
{
	const char *slash = strchrnul(text, '/');
	struct snapset_net *net = data;

	if (!parse_address(text, slash - text, net) || (*slash && !parse_length(slash + 1, net)))
		return false;
	unmap(net);
	*net = net_fill(*net, false);
	return true;
}

static char *print_ipv4(char *text, const uint8_t *addr)
{
	return text + sprintf(text, "%u.%u.%u.%u", addr[0], addr[1], addr[2], addr[3]);
}

/*
 * RFC 5952, as the kernel's %pI6c has it: only an ISATAP address ends in dotted form.
 * inet_ntop() prints those in hex, and some others dotted.
 */
static char *print_ipv6(char *text, const uint8_t *addr)
{
	const bool isatap = !(addr[8] & ~2) && !memcmp(addr + 9, "\0\x5e\xfe", 3);
	const int count = isatap ? 6 : 8;
	int groups[8], gap = count, gap_len = 1;

	for (int i = 0, zeros = 0; i < count; i++) {
		groups[i] = addr[2 * i] << 8 | addr[2 * i + 1];
		zeros = groups[i] ? 0 : zeros + 1;
		if (zeros > gap_len) {
			gap_len = zeros;
			gap = i + 1 - zeros;
		}
	}
	for (int i = 0; i < count; i++) {
		if (i == gap)
			text = stpcpy(text, "::");
		else if (i < gap || i >= gap + gap_len)
			text += sprintf(text, i && i != gap + gap_len ? ":%x" : "%x", groups[i]);
	}
	return isatap ? print_ipv4(stpcpy(text, ":"), addr + 12) : text;
}

static void net_print(const struct field *field __maybe_unused, const void *data,
		      enum key_format format __maybe_unused, char *text)
{
	const struct snapset_net *net = data;

	text = (net->family == SNAPSET_IPV4 ? print_ipv4 : print_ipv6)(text, net->addr);
	if (net->length < net_bits(net))
		sprintf(text, "/%u", net->length);
}

static int compare_addresses(const struct snapset_net *a, const struct snapset_net *b)
{
	return a->family - b->family ?: memcmp(a->addr, b->addr, sizeof(a->addr));
}

static int net_compare(const struct field *field __maybe_unused, const void *left,
		       const void *right)
{
	const struct snapset_net *a = left, *b = right;

	return compare_addresses(a, b) ?: a->length - b->length;
}

/* Return: whether one of the prefixes from @first to @last would be ::ffff:0:0/96. */
static bool yields_mapped(const struct snapset_net *first, const struct snapset_net *last)
{
	const struct snapset_net below = { { [10] = 0xff, 0xfe }, SNAPSET_IPV6, 128 };
	const struct snapset_net block = { { [10] = 0xff, 0xff }, SNAPSET_IPV6, 128 };

	return compare_addresses(&below, first) < 0 && compare_addresses(first, &block) < 0 &&
	       compare_addresses(&block, last) < 0;
}

static bool net_parse_range(const char *text, void *first, void *last)
{
	const char *dash = strchr(text, '-'), *end = dash;
	struct snapset_net *a = first, *b = last;

	if (!dash)
		return false;
	while (end > text && end[-1] == ' ')
		end--;
	dash += 1 + strspn(dash + 1, " ");
	if (!parse_address(text, end - text, a) || !parse_address(dash, strlen(dash), b))
		return false;
	unmap(a);
	unmap(b);
	return a->family == b->family && compare_addresses(a, b) <= 0 && !yields_mapped(a, b);
}

/* Taking the widest prefix that fits, each time, gives the fewest. */
static bool net_take_from_range(void *first, const void *last, void *key)
{
	struct snapset_net *next = first, *net = key;

	for (*net = *next; net->length; net->length--) {
		struct snapset_net wider = *net, low, high;

		wider.length--;
		low = net_fill(wider, false);
		high = net_fill(wider, true);
		if (compare_addresses(&low, net) || compare_addresses(&high, last) > 0)
			break;
	}
	*next = net_fill(*net, true);
	next->length = net_bits(next);
	if (!compare_addresses(next, last))
		return false;
	for (int i = net_bits(next) / 8 - 1; !++next->addr[i]; i--)
		;
	return true;
}

static const char *net_why_not(const struct field *field __maybe_unused, const char *text)
{
	return why_no_net(text);
}

const struct field_type net_type = {
	.name = "net",
	.hex = true,
	.parse = net_parse,
	.print = net_print,
	.compare = net_compare,
	.why_not = net_why_not,
	.stands_in = stands_in_for_net,
	.resembles = resembles_net,
	.parse_range = net_parse_range,
	.take_from_range = net_take_from_range,
};
