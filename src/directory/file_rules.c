/* The files that the server writes. */
#include <errno.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>

#include "mcptt/base/str.h"
#include "rules.h"

/* Rights are not checked: whoever runs --check is often not the server's user. */
static bool can_be_made(struct arena *arena, const char *path)
{
	struct stat status;

	if (stat(path, &status) == 0) {
		errno = EISDIR;
		return !S_ISDIR(status.st_mode);
	}
	if (errno != ENOENT)
		return errno == EACCES;

	char *copy = arena_strdup(arena, path);
	return !copy || stat(dirname(copy), &status) == 0;
}

void output_file_rule(const struct item *item)
{
	const struct directory *directory = &item->snapshot->directory;
	bool is_store = str_equal(item->node->name, "store");
	const char *path = is_store ? directory->store.file : directory->call_records;
	unsigned line = xml_line(item->node, "file");

	if (path && !can_be_made(&item->snapshot->arena, path))
		problem(item->problems, line,
		        "<%s> file: cannot write %s (%s); give a file in a folder that exists",
		        item->node->name, path, strerror(errno));
	else if (path && !is_store && str_equal(path, directory->store.file))
		problem(item->problems, line, "<%s> file: that is the store; give another file",
		        item->node->name);
}
