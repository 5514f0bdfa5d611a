#include "xml_source.h"

#include <string.h>

enum {
	UTF32_WIDTH = 4
};

struct xml_layout {
	const char *start;
	size_t start_length;
	size_t width; /* of a code unit */
	const char *cr, *lf;
};

/* XML 1.0 F.1. The first that fits counts, and the last fits all. */
static const struct xml_layout layouts[] = {
	{ "\xff\xfe\0\0", 4, UTF32_WIDTH, "\r\0\0\0", "\n\0\0\0" },
	{ "<\0\0\0", 4, UTF32_WIDTH, "\r\0\0\0", "\n\0\0\0" },
	{ "\0\0", 2, UTF32_WIDTH, "\0\0\0\r", "\0\0\0\n" },
	{ "\xff\xfe", 2, 2, "\r\0", "\n\0" },
	{ "<\0", 2, 2, "\r\0", "\n\0" },
	{ "\xfe\xff", 2, 2, "\0\r", "\0\n" },
	{ "\0<", 2, 2, "\0\r", "\0\n" },
	{ "\x4c\x6f\xa7\x94", 4, 1, "\r", "\x25" }, /* EBCDIC */
	{ "", 0, 1, "\r", "\n" },
};

static const struct xml_layout *layout_of(const char *bytes, size_t length)
{
	const struct xml_layout *layout = layouts;

	while (layout->start_length > length ||
	       memcmp(bytes, layout->start, layout->start_length) != 0)
		layout++;
	return layout;
}

size_t xml_source_read(struct xml_source *source, char *buffer, size_t size)
{
	size_t length = fread(buffer, 1, size - size % UTF32_WIDTH, source->file);
	size_t kept = 0, at = 0;

	if (!source->layout)
		source->layout = layout_of(buffer, length);

	const struct xml_layout *layout = source->layout;
	for (; at + layout->width <= length; at += layout->width) {
		bool ends_crlf =
			source->after_cr && !memcmp(buffer + at, layout->lf, layout->width);

		source->after_cr = !memcmp(buffer + at, layout->cr, layout->width);
		if (ends_crlf)
			continue;
		memmove(buffer + kept, source->after_cr ? layout->lf : buffer + at, layout->width);
		kept += layout->width;
	}
	memmove(buffer + kept, buffer + at,
	        length - at); /* half a unit, for the parser to refuse */
	return kept + length - at;
}

bool xml_source_is_utf32(const struct xml_source *source)
{
	return source->layout && source->layout->width == UTF32_WIDTH;
}
