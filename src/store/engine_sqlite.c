/* One SQLite table, in a file that this process holds for itself. docs/store.md has the format. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "engine.h"
#include "mcptt/base/log.h"

#define APPLICATION_ID 1296257108 /* "MCPT" */
#define FORMAT_VERSION 1
#define QUOTE(number) #number
#define DIGITS(macro) QUOTE(macro)

/* clang-format off */
static const char create_schema[] =
	"BEGIN;"
	"CREATE TABLE records (id INTEGER PRIMARY KEY, kind TEXT NOT NULL, body BLOB NOT NULL,"
	" crc INTEGER NOT NULL);"
	"PRAGMA application_id = " DIGITS(APPLICATION_ID) ";"
	"PRAGMA user_version = " DIGITS(FORMAT_VERSION) ";"
	"COMMIT";
/* clang-format on */

struct engine {
	const char *path; /* only while it is opened */
	sqlite3 *db;
	sqlite3_stmt *put;
	sqlite3_stmt *remove;
	bool durable; /* what `synchronous` is set to */
};

/* SQLite checks the shape of its pages, but not what they hold. */
static uint32_t crc_of(const struct row *row)
{
	uLong crc = crc32_z(0, (const Bytef *)row->kind, strlen(row->kind));

	return (uint32_t)crc32_z(crc, (const Bytef *)row->bytes, row->length);
}

static int run(const struct engine *engine, const char *sql)
{
	return sqlite3_exec(engine->db, sql, NULL, NULL, NULL);
}

static int query_number(const struct engine *engine, const char *sql, int64_t *number)
{
	sqlite3_stmt *query;
	int code = sqlite3_prepare_v2(engine->db, sql, -1, &query, NULL);

	if (code == SQLITE_OK)
		code = sqlite3_step(query);
	*number = code == SQLITE_ROW ? sqlite3_column_int64(query, 0) : 0;
	sqlite3_finalize(query);
	return code == SQLITE_ROW ? SQLITE_OK : code;
}

static int refuse_damaged(const struct engine *engine, const char *what)
{
	log_error("%s is damaged (%s), and has been left as it is; move it away, with its -wal "
	          "file, to start with an empty store",
	          engine->path, what);
	return -EBADMSG;
}

static int refuse(const struct engine *engine, int code)
{
	if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB)
		return refuse_damaged(engine, sqlite3_errstr(code));
	if (code == SQLITE_BUSY) {
		log_error("%s is in use by another process; give each server a store of its own",
		          engine->path);
		return -EBUSY;
	}
	log_error("cannot open the store %s: %s", engine->path, sqlite3_errmsg(engine->db));
	return -EIO;
}

static bool has_content(const char *path, const char *suffix)
{
	char name[PATH_MAX];
	struct stat status;

	snprintf(name, sizeof(name), "%s%s", path, suffix);
	return stat(name, &status) == 0 && status.st_size > 0;
}

/* SQLite would delete a log that has lost its database. */
static int check_log(const struct engine *engine)
{
	if (!has_content(engine->path, "-wal") || has_content(engine->path, ""))
		return 0;
	return refuse_damaged(engine, "it is missing or empty, but its -wal file is not");
}

/* It holds what lets one act in others' calls, so only its owner may read a new one. */
static int create_privately(const char *path)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
	int err = fd < 0 && errno != EEXIST ? -errno : 0;

	if (fd >= 0)
		close(fd);
	if (err)
		log_error("cannot create the store %s: %s", path, strerror(-err));
	return err;
}

/* Until the file is known to be ours and sound, not even its log may be folded into it. */
static int connect_to_file(struct engine *engine)
{
	int code = sqlite3_open_v2(engine->path, &engine->db,
	                           SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL);

	if (code == SQLITE_OK)
		code = sqlite3_db_config(engine->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
	if (code == SQLITE_OK)
		code = run(engine, "PRAGMA locking_mode = EXCLUSIVE; PRAGMA trusted_schema = OFF");
	if (code != SQLITE_OK)
		return refuse(engine, code);
	if (sqlite3_db_readonly(engine->db, "main")) {
		log_error("the store %s may not be written", engine->path);
		return -EACCES;
	}
	return 0;
}

static int check_format(const struct engine *engine, bool *is_new)
{
	int64_t tables, application = 0, version = 0;
	int code = query_number(engine, "SELECT count(*) FROM sqlite_master", &tables);

	if (code == SQLITE_OK)
		code = query_number(engine, "PRAGMA application_id", &application);
	if (code == SQLITE_OK)
		code = query_number(engine, "PRAGMA user_version", &version);
	if (code != SQLITE_OK)
		return refuse(engine, code);
	*is_new = tables == 0 && application == 0 && version == 0;
	if (*is_new || (application == APPLICATION_ID && version == FORMAT_VERSION))
		return 0;
	if (application == APPLICATION_ID && version > FORMAT_VERSION)
		log_error("%s has format %lld, from a newer mcpttd; this one reads format %d, and "
		          "has left it as it is",
		          engine->path, (long long)version, FORMAT_VERSION);
	else
		log_error("%s is not a store of mcpttd, and has been left as it is; name another "
		          "file",
		          engine->path);
	return -EPROTO;
}

static int check_pages(const struct engine *engine)
{
	int64_t faults;
	int code = query_number(engine,
	                        "SELECT count(*) FROM pragma_quick_check WHERE quick_check != 'ok'",
	                        &faults);

	if (code != SQLITE_OK)
		return refuse(engine, code);
	return faults ? refuse_damaged(engine, "SQLite's check of it fails") : 0;
}

static int read_row(const struct engine *engine, sqlite3_stmt *query, row_reader *read, void *owner)
{
	struct row row = { .id = (uint64_t)sqlite3_column_int64(query, 0) };

	row.kind = (const char *)sqlite3_column_text(query, 1);
	row.bytes = sqlite3_column_blob(query, 2);
	row.length = (size_t)sqlite3_column_bytes(query, 2);
	if (row.id == 0 || row.id > INT64_MAX / 2 || !row.kind || !row.bytes ||
	    sqlite3_column_int64(query, 3) != crc_of(&row))
		return refuse_damaged(engine, "a record fails its checksum");
	return read(owner, &row) ? 0 : -ENOMEM;
}

static int read_rows(const struct engine *engine, row_reader *read, void *owner)
{
	sqlite3_stmt *query;
	int err = 0;
	int code = sqlite3_prepare_v2(engine->db,
	                              "SELECT id, kind, body, crc FROM records ORDER BY id", -1,
	                              &query, NULL);

	if (code != SQLITE_OK)
		return refuse_damaged(engine, sqlite3_errmsg(engine->db));
	while (!err && (code = sqlite3_step(query)) == SQLITE_ROW)
		err = read_row(engine, query, read, owner);
	if (!err && code != SQLITE_DONE)
		err = refuse(engine, code);
	sqlite3_finalize(query);
	return err;
}

static int prepare_to_write(struct engine *engine, bool is_new)
{
	int code = run(engine, "PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL;"
	                       "PRAGMA journal_size_limit = 16777216; PRAGMA secure_delete = OFF");

	if (code == SQLITE_OK)
		code = run(engine, is_new ? create_schema : "BEGIN IMMEDIATE; COMMIT");
	if (code == SQLITE_OK)
		code = sqlite3_prepare_v2(engine->db, "REPLACE INTO records VALUES (?, ?, ?, ?)",
		                          -1, &engine->put, NULL);
	if (code == SQLITE_OK)
		code = sqlite3_prepare_v2(engine->db, "DELETE FROM records WHERE id = ?", -1,
		                          &engine->remove, NULL);
	if (code == SQLITE_OK)
		code = sqlite3_db_config(engine->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, NULL);
	return code == SQLITE_OK ? 0 : refuse(engine, code);
}

int engine_open(struct engine **out, const char *path, row_reader *read, void *owner)
{
	struct engine *engine = calloc(1, sizeof(*engine));
	bool is_new = false;

	if (!engine)
		return -ENOMEM;
	engine->path = path;

	int err = check_log(engine);
	if (!err)
		err = create_privately(path);
	if (!err)
		err = connect_to_file(engine);
	if (!err)
		err = check_format(engine, &is_new);
	if (!err && !is_new)
		err = check_pages(engine);
	if (!err && !is_new)
		err = read_rows(engine, read, owner);
	if (!err)
		err = prepare_to_write(engine, is_new);
	if (err) {
		engine_close(engine);
		return err;
	}
	engine->path = NULL;
	*out = engine;
	return 0;
}

void engine_close(struct engine *engine)
{
	if (!engine)
		return;
	sqlite3_finalize(engine->put);
	sqlite3_finalize(engine->remove);
	sqlite3_close(engine->db);
	free(engine);
}

static int write_row(const struct engine *engine, const struct row *row)
{
	sqlite3_stmt *statement = row->kind ? engine->put : engine->remove;

	sqlite3_bind_int64(statement, 1, (int64_t)row->id);
	if (row->kind) {
		sqlite3_bind_text(statement, 2, row->kind, -1, SQLITE_STATIC);
		sqlite3_bind_blob64(statement, 3, row->bytes, row->length, SQLITE_STATIC);
		sqlite3_bind_int64(statement, 4, crc_of(row));
	}
	sqlite3_step(statement);
	return sqlite3_reset(statement);
}

static int set_durable(struct engine *engine, bool durable)
{
	if (engine->durable == durable)
		return SQLITE_OK;

	int code =
		run(engine, durable ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
	if (code == SQLITE_OK)
		engine->durable = durable;
	return code;
}

const char *engine_write(struct engine *engine, const struct row *rows, size_t count, bool durable)
{
	int code = set_durable(engine, durable);

	if (code == SQLITE_OK)
		code = run(engine, "BEGIN");
	for (size_t i = 0; code == SQLITE_OK && i < count; i++)
		code = write_row(engine, &rows[i]);
	if (code == SQLITE_OK)
		code = run(engine, "COMMIT");
	if (code == SQLITE_OK)
		return NULL;
	if (!sqlite3_get_autocommit(engine->db))
		run(engine, "ROLLBACK");
	/* On a full disk the log cannot grow, but once folded into the file it can be used anew. */
	sqlite3_wal_checkpoint_v2(engine->db, NULL, SQLITE_CHECKPOINT_RESTART, NULL, NULL);
	return sqlite3_errstr(code);
}
