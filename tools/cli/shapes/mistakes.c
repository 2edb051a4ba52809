// SPDX-License-Identifier: GPL-2.0
/* What text that is no key looks like. Patterns match bytes, whatever the locale. */
#include <regex.h>
#include <stdio.h>
#include <string.h>

#include "shapes/shape.h"

#define ADDRESS		"[0-9]+(\\.[0-9]+){3}"
#define DASH		" ?(-|\u2013|\\.\\.|to) ?"
#define HEX		"[0-9a-fA-F]"
#define MONTH		"(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*\\.?"
#define DATE		"[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}|([0-9]{1,2}[-./]){2}[0-9]{4}"
#define YEAR_MONTH	"20[0-9]{2}-(0[1-9]|1[0-2])|0[1-9]-20[0-9]{2}"
#define IPV6_START	"([0-9a-fA-F:]*::|(" HEX "{1,4}:){6}" HEX "*[:.])"
#define IPV6_REST	"[0-9a-fA-F:./]*"

#define USE_NET		"; use a set that was created with --key net"

/* Compiled at its first use. */
struct pattern {
	const char *source;
	bool compiled;
	regex_t regex;
};

/*
 * The first match counts. @meant_as_key marks what dates, prices and remarks do
 * not look like, so that a column of it is one of keys, though unreadable.
 */
struct mistake {
	struct pattern pattern;
	bool meant_as_key;
	const char *why;
};

static struct mistake number_mistakes[] = {
	{ { .source = "^([0-9]+|0[xX]" HEX "+)$" }, true,
	  "it overflows 64 bits: the largest key is 18446744073709551615" },
	{ { .source = "^-[0-9]" }, false,
	  "keys cannot be negative" },
	{ { .source = "^\\[?" IPV6_START "[][0-9a-fA-F:./]*(%.*)?$" }, true,
	  "it is IPv6, which does not fit in a key's 64 bits" USE_NET },
	{ { .source = "^" IPV6_START IPV6_REST DASH IPV6_REST "$" }, true,
	  "it is a range of IPv6 addresses" USE_NET },
	{ { .source = "^" ADDRESS "/[0-9.]+$" }, true,
	  "it is a CIDR prefix, and this set holds single addresses" USE_NET },
	{ { .source = "^" ADDRESS DASH "[0-9.]+$" }, true,
	  "a range is two whole addresses, the lower first, with '-' between" },
	{ { .source = "^[0-9]+" DASH "[0-9]+$" }, false,
	  "a range is A-B or A - B, with the lower number first and both written alike" },
	{ { .source = "^" ADDRESS ":[0-9]+$" }, true,
	  "leave out the port" },
	{ { .source = "^[0-9]+([.,][0-9]+)?[eE]\\+?[0-9]+$" }, true,
	  "write every digit, with no exponent; in a spreadsheet, format the column as text" },
	{ { .source = "^[0-9]{1,3}((,[0-9]{2})*(([,' _]|\u2019)[0-9]{3})+|(\\.[0-9]{3}){4,})$" },
	  true, "write it without thousands separators" },
	{ { .source = "^[0-9]{1,3}(\\.[0-9]{3}){1,2}$" }, false,
	  "write a number without thousands separators, and an address with four parts" },
	{ { .source = "^[0-9]{4,}\\.0+$" }, true,
	  "write a number with no point; as a float, a large one may have been rounded" },
	{ { .source = "^[0-9]+(\\.[0-9a-zA-Z*]+){3}$" }, true,
	  "an IPv4 address has four parts from 0 to 255" },
	{ { .source = "^[0-9]*\\.[0-9.]*$" }, false,
	  "an IPv4 address has four parts from 0 to 255, and a number has no point" },
	{}
};

static struct mistake net_mistakes[] = {
	{ { .source = "^" ADDRESS "/[0-9]+\\.[0-9.]*$" }, true,
	  "a netmask has four parts, with all its ones first; or give a length from 0 to 32" },
	{ { .source = "^" ADDRESS " +(255|0)(\\.[0-9]+){3}$" }, true,
	  "put '/' between an address and its netmask" },
	{ { .source = "^" ADDRESS "/[-0-9]*$" }, true,
	  "an IPv4 prefix has four parts from 0 to 255, and a length from 0 to 32" },
	{ { .source = "^(" ADDRESS "|" IPV6_START IPV6_REST ")(/[0-9]+)?" DASH IPV6_REST "$" },
	  true, "a range is two whole addresses of one family, the lower first, joined by '-'" },
	{ { .source = "^(" ADDRESS "|\\[" IPV6_START IPV6_REST "]):[0-9]+$" }, true,
	  "leave out the port, and any brackets" },
	{ { .source = "^\\[" IPV6_START IPV6_REST "]$|^" IPV6_START IPV6_REST "%" }, true,
	  "leave out brackets and zones" },
	{ { .source = "^" IPV6_START IPV6_REST "$" }, true,
	  "IPv6 has eight hex groups, or fewer and one '::', and a length from 0 to 128" },
	{ { .source = "^[0-9]+(\\.[0-9a-zA-Z*]+){3}$|^[0-9]+(\\.[0-9]+){1,2}/[0-9]+$" }, true,
	  "an IPv4 address has four parts from 0 to 255" },
	{}
};

/* For either type, after its own. */
static struct mistake other_mistakes[] = {
	{ { .source = "^[\"']" }, false,
	  "its quotes are stray or unmatched" },
	{ { .source = "\\|" }, false,
	  "if '|' separates columns, add the first line 'sep=|'" },
	{ { .source = "[ \t,;]" }, false,
	  "give one key at a time, and put '#' before other text" },
	{}
};

/* What a cell that failed to give its key is exported as, by language. */
static const char *const spreadsheet_errors[] = {
	"N/A", "DIV/0!", "ERROR!", "NAME?", "NULL!", "NUM!", "REF!", "SPILL!", "VALUE!", "CALC!",
	"BLOCKED!", "BUSY!", "CONNECT!", "FIELD!", "GETTING_DATA", "UNKNOWN!",
	"NV", "BEZUG!", "WERT!", "ZAHL!", "\u00dcBERLAUF!", "\334BERLAUF!",		/* de */
	"NOM?", "NOMBRE!", "NUL!", "VALEUR!",						/* fr */
	"N/D", "NOMBRE?", "NOME?", "NULO!", "N\u00daM!", "N\332M!", "VALOR!",		/* es, pt */
	"NULLO!", "RIF!", "VALORE!",							/* it */
	"N/B", "DEEL/0!", "GETAL!", "LEEG!", "NAAM?", "VERW!", "WAARDE!",		/* nl */
	"I/T", "NAVN?", "REFERENCE!", "V\u00c6RDI!", "V\306RDI!", "VERDI!",		/* da, no */
	"DIVISION/0!", "NAMN?", "REFERENS!", "SAKNAS!", "V\u00c4RDEFEL!", "V\304RDEFEL!", /* sv */
	"ARVO!", "JAKO/0!", "LUKU!", "NIMI?", "PUUTTUU!", "VIITTAUS!",			/* fi */
	"N/D!", "ADR!", "ARG!", "DZIEL/0!", "LICZBA!", "NAZWA?",			/* pl */
	"HODNOTA!", "NENÍ_K_DISPOZICI", "NÁZEV?", "ODKAZ!", /* cs */
	"ÉRTÉK!", "HIÁNYZIK", "HIV!", "NÉV?", /* hu */
	"AD?", "BAŞV!", "DEĞER!", "SAYI!", "YOK", /* tr */
	"Н/Д", "\xcd/\xc4", "ДЕЛ/0!", "ЗНАЧ!", /* ru */
	"ИМЯ?", "ССЫЛКА!", "ЧИСЛО!",
};

/* Only the start of @text is looked at, which bounds the time that a match takes. */
static bool matches(struct pattern *pattern, const char *text)
{
	char start[128];

	if (!pattern->compiled &&
	    regcomp(&pattern->regex, pattern->source, REG_EXTENDED | REG_NOSUB))
		cli_err("out of memory; nothing was changed");
	pattern->compiled = true;
	snprintf(start, sizeof(start), "%s", text);
	return !regexec(&pattern->regex, start, 0, NULL, 0);
}

/* Return: whether @text, up to any separator, is a value such as #N/A. */
bool is_spreadsheet_error(const char *text)
{
	if (*text++ != '#')
		return false;
	/* Spanish opens with an inverted ! or ?, in UTF-8 or Latin-1. */
	text += strspn(text, "\xc2\xa1\xbf");
	for (size_t i = 0; i < ARRAY_SIZE(spreadsheet_errors); i++) {
		size_t len = strlen(spreadsheet_errors[i]);

		if (!strncmp(text, spreadsheet_errors[i], len) &&
		    strchr(SEPARATORS, text[len + strspn(text + len, " ")]))
			return true;
	}
	return false;
}

static const struct mistake *find_mistake(struct mistake *table, const char *text)
{
	for (; table->why; table++) {
		if (matches(&table->pattern, text))
			return table;
	}
	return NULL;
}

static const char *why(struct mistake *table, const char *text, const char *otherwise)
{
	const struct mistake *mistake = find_mistake(table, text) ?:
					find_mistake(other_mistakes, text);

	return mistake ? mistake->why : otherwise;
}

/* For a key that parse_u64() refuses. */
const char *why_no_number(const char *text)
{
	return why(number_mistakes, text,
		   "use a decimal number, 0x and hex digits, or a dotted IPv4 address");
}

bool stands_in_for_number(const char *text)
{
	const struct mistake *mistake = strpbrk(text, DIGITS) ?
					find_mistake(number_mistakes, text) : NULL;

	return mistake && mistake->meant_as_key;
}

const char *why_no_net(const char *text)
{
	return why(net_mistakes, text,
		   "use an IPv4 or IPv6 address, or a prefix such as 192.0.2.0/24");
}

bool stands_in_for_net(const char *text)
{
	return strpbrk(text, ".:") && find_mistake(net_mistakes, text);
}

bool resembles_net(const char *text)
{
	static struct pattern ipv6 = { .source = "::[0-9a-fA-F/]|" HEX "::|(:" HEX "+){4}" };

	return matches(&ipv6, text);
}

/* Return: whether @text suits @field, or is something like a prefix that stands in for it. */
bool meant_as(const struct field *field, const char *text)
{
	return field_parse(field, text, NULL) || is_range(field, text) ||
	       (field->type->stands_in && field->type->stands_in(text));
}

/* Return: whether @text is too much like a key to be skipped as a title or a name. */
bool resembles_key(const struct field *key, const char *text)
{
	static struct pattern date = {
		.source = "^(" DATE "|" YEAR_MONTH ")($|[ T])"
	};
	static struct pattern typos[] = {
		/* 12abc, - 1, and a number after a Unicode dash, quote, bullet or hidden mark */
		{ .source = "^[[:punct:] \x80-\xbf\xc2\xe2]*[0-9]" },
		{ .source = "(\\.[0-9]+){3}" },				/* l92.0.2.7 */
		{ .source = "^[^ ]?[^ a-zA-Z]?[0-9][0-9.]*$|^[^ ]{2}[0-9]{3,}$" }, /* O12 */
		{ .source = "^" HEX "*[0-9]" HEX "*$|^" HEX "{6,}$|^[oO]?x" HEX "+$" },
		{ .source = "^Err:[0-9]" },				/* LibreOffice's */
		{ .source = "^\u2212|^\xef\xbc[\x90-\x99]" },		/* wide - or digit */
	};
	bool typo = key->type->resembles && key->type->resembles(text);

	for (size_t i = 0; i < ARRAY_SIZE(typos); i++)
		typo = typo || matches(&typos[i], text);
	return (typo && !matches(&date, text)) || meant_as(key, text) ||
	       is_spreadsheet_error(text);
}

/* Return: whether @line is like "Exported Dec 1, 2026", whose year is no column of keys. */
bool is_dated_title(const char *line)
{
	static struct pattern title = {
		.source = "^[^0-9]*" MONTH " [0-9]{1,2}(st|nd|rd|th)?, 20[0-9]{2}\\)?[,;\t ]*$"
	};

	return matches(&title, line);
}

/* Return: whether @text is what spreadsheets call the row that sums or counts the others. */
bool is_total(const char *text)
{
	static const char *const labels[] = {
		"total", "totals", "grand total", "sum", "count", "summe", "gesamt", "ergebnis",
		"gesamtergebnis", "totaal", "totale",
	};
	const size_t len = strcspn(text, ":");

	for (size_t i = 0; i < ARRAY_SIZE(labels); i++) {
		if (!strncasecmp(text, labels[i], len) && !labels[i][len])
			return true;
	}
	return false;
}

/* Return: whether a file that starts with @line is JSON. "[Blocked]" is a title. */
bool starts_json(const char *line)
{
	static struct pattern json = { .source = "^[ \t]*(\\{ *(\"|}|$)|\\[ *([]\"{[0-9]|$))" };

	return matches(&json, line);
}
