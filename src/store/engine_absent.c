/* The engine of a build without SQLite. */
#include <errno.h>

#include "engine.h"
#include "mcptt/base/log.h"

int engine_open(struct engine **out, const char *path, row_reader *read, void *owner)
{
	(void)out;
	(void)read;
	(void)owner;
	log_error("%s: this mcpttd was built without SQLite; remove <store>, or build it with "
	          "-Dsqlite=enabled",
	          path);
	return -ENOTSUP;
}

void engine_close(struct engine *engine)
{
	(void)engine;
}

const char *engine_write(struct engine *engine, const struct row *rows, size_t count, bool durable)
{
	(void)engine;
	(void)rows;
	(void)count;
	(void)durable;
	return "there is no SQLite";
}
