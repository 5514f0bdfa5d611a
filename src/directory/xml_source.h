/* The bytes of an XML file, on their way to the parser. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* A zeroed one with its file is at the start. */
struct xml_source {
	FILE *file;
	const struct xml_layout *layout;
	bool after_cr;
};

/*
 * As fread(), but every line ends in LF (XML 1.0 2.11), which is all that libxml2 counts. `size` is
 * at least 4.
 */
size_t xml_source_read(struct xml_source *source, char *buffer, size_t size);
bool xml_source_is_utf32(const struct xml_source *source);
