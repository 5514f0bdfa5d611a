/* The files of src/admin/console, which embed.sh turns into C. */
#pragma once

#include <stddef.h>

struct console_file {
	const char *name;
	const unsigned char *bytes;
	size_t length;
};

/* The last has no name. */
extern const struct console_file console_files[];
