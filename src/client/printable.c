#include "printable.h"

#include <stdarg.h>
#include <stdio.h>

#include "mcptt/client/command.h"

/* RFC 3629 4, without C0, DEL and C1: the first octet, the second, and how many there are. */
static const struct sequence {
	unsigned char first_least, first_most, second_least, second_most, length;
} sequences[] = {
	{ 0x20, 0x7e, 0x00, 0xff, 1 }, { 0xc2, 0xc2, 0xa0, 0xbf, 2 }, { 0xc3, 0xdf, 0x80, 0xbf, 2 },
	{ 0xe0, 0xe0, 0xa0, 0xbf, 3 }, { 0xe1, 0xec, 0x80, 0xbf, 3 }, { 0xed, 0xed, 0x80, 0x9f, 3 },
	{ 0xee, 0xef, 0x80, 0xbf, 3 }, { 0xf0, 0xf0, 0x90, 0xbf, 4 }, { 0xf1, 0xf3, 0x80, 0xbf, 4 },
	{ 0xf4, 0xf4, 0x80, 0x8f, 4 },
};

/* U+2028 to U+202E and U+2066 to U+2069 break a line, or turn the rest of it round. */
static bool changes_layout(const unsigned char *text)
{
	return text[0] == 0xe2 && ((text[1] == 0x80 && text[2] >= 0xa8 && text[2] <= 0xae) ||
	                           (text[1] == 0x81 && text[2] >= 0xa6 && text[2] <= 0xa9));
}

/* Of the character that `text` begins with; 0 if it is not printable. */
static size_t printable_length(const unsigned char *text)
{
	for (const struct sequence *it = sequences; it < sequences + COUNT_OF(sequences); it++) {
		if (text[0] < it->first_least || text[0] > it->first_most ||
		    text[1] < it->second_least || text[1] > it->second_most)
			continue;
		for (size_t i = 2; i < it->length; i++) {
			if ((text[i] & 0xc0) != 0x80)
				return 0;
		}
		return changes_layout(text) ? 0 : it->length;
	}
	return 0;
}

void make_printable(char *text)
{
	while (*text) {
		size_t length = printable_length((const unsigned char *)text);

		if (length)
			text += length;
		else
			*text++ = '?';
	}
}

enum outcome complain(enum outcome outcome, const char *format, ...)
{
	char text[1024];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	make_printable(text);
	fprintf(stderr, "mcptt-ua: %s\n", text);
	return outcome;
}
