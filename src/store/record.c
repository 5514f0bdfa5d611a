/* The shape of a record: maps, lists and names. record_values.c has the leaves. */
#include <string.h>

#include "record_private.h"

/* The wide forms, whose count can be filled in afterwards. */
enum {
	MSGPACK_MAP_16 = 0xde,
	MAP_16_SIZE = 3,
};

static const msgpack_object empty_map = { .type = MSGPACK_OBJECT_MAP };

bool record_is_reading(const struct record *record)
{
	return !record->out;
}

void record_fail(struct record *record, const char *why)
{
	if (!record->failure)
		record->failure = why;
}

bool record_failed(const struct record *record)
{
	return record->failure || (record->out ? record->out->failed : record->arena->failed);
}

struct arena *record_arena(const struct record *record)
{
	return record->arena;
}

struct arena *record_swap_arena(struct record *record, struct arena *arena)
{
	struct arena *before = record->arena;

	if (before->failed)
		record_fail(record, "out of memory");
	record->arena = arena;
	return before;
}

static struct level *level_of(struct record *record)
{
	return &record->levels[record->depth];
}

static bool has_room(struct record *record)
{
	if (record->depth + 1 < RECORD_DEPTH_MAX)
		return true;
	record_fail(record, "it is nested too deeply");
	return false;
}

static int append(void *text, const char *bytes, size_t length)
{
	text_append(text, bytes, length);
	return 0;
}

bool record_write_name(struct record *record, const char *name, bool present)
{
	if (!name && !present)
		msgpack_pack_nil(&record->packer); /* it keeps its place in the list */
	if (name && present) {
		msgpack_pack_str_with_body(&record->packer, name, strlen(name));
		level_of(record)->count++;
	}
	return present;
}

static struct level open_map(struct record *record)
{
	static const uint8_t head[MAP_16_SIZE] = { MSGPACK_MAP_16 };
	struct level level = { .head = record->out->length };

	text_append(record->out, head, sizeof(head));
	return level;
}

/* Only the values of a map are counted as they are written. */
static void close_level(struct record *record)
{
	const struct level *level = level_of(record);

	if (level->count == 0 || record->out->failed)
		return;
	record->out->data[level->head + 1] = (char)(level->count >> 8);
	record->out->data[level->head + 2] = (char)level->count;
}

void record_begin_writing(struct record *record, struct text *out)
{
	*record = (struct record){ .out = out };
	record->arena = &record->scratch;
	msgpack_packer_init(&record->packer, out, append);
	record->levels[0] = open_map(record);
}

void record_end_writing(struct record *record)
{
	close_level(record);
	arena_free(&record->scratch);
}

void record_begin_reading(struct record *record, const char *bytes, size_t length)
{
	size_t used = 0;

	*record = (struct record){ .levels[0].object = &empty_map };
	record->arena = &record->scratch;
	msgpack_unpacked_init(&record->tree);
	if (msgpack_unpack_next(&record->tree, bytes, length, &used) == MSGPACK_UNPACK_SUCCESS &&
	    used == length && record->tree.data.type == MSGPACK_OBJECT_MAP)
		record->levels[0].object = &record->tree.data;
	else
		record_fail(record, "it is no MessagePack map");
}

void record_end_reading(struct record *record)
{
	msgpack_unpacked_destroy(&record->tree);
	arena_free(&record->scratch);
}

static const msgpack_object *find_in_map(const msgpack_object_map *map, const char *name)
{
	size_t length = strlen(name);

	for (size_t i = 0; i < map->size; i++) {
		const msgpack_object *key = &map->ptr[i].key;

		if (key->type == MSGPACK_OBJECT_STR && key->via.str.size == length &&
		    memcmp(key->via.str.ptr, name, length) == 0)
			return &map->ptr[i].val;
	}
	return NULL;
}

const msgpack_object *record_find(struct record *record, const char *name, msgpack_object_type type)
{
	struct level *level = level_of(record);
	const msgpack_object *within = level->object;
	const msgpack_object *value = NULL;

	if (name && within->type == MSGPACK_OBJECT_MAP)
		value = find_in_map(&within->via.map, name);
	if (!name && within->type == MSGPACK_OBJECT_ARRAY && level->count < within->via.array.size)
		value = &within->via.array.ptr[level->count++];
	if (!value || value->type == MSGPACK_OBJECT_NIL)
		return NULL;
	if (value->type != type) {
		record_fail(record, "a value has the wrong type");
		return NULL;
	}
	return value;
}

static const msgpack_object *enter(struct record *record, const char *name,
                                   msgpack_object_type type)
{
	const msgpack_object *object = record_find(record, name, type);

	if (object)
		record->levels[++record->depth] = (struct level){ .object = object };
	return object;
}

bool record_enter(struct record *record, const char *name, bool present)
{
	if (!has_room(record))
		return false;
	if (record_is_reading(record))
		return enter(record, name, MSGPACK_OBJECT_MAP) != NULL;
	if (record_write_name(record, name, present))
		record->levels[++record->depth] = open_map(record);
	return present;
}

size_t record_enter_list(struct record *record, const char *name, size_t count)
{
	if (!has_room(record))
		return 0;
	if (record_is_reading(record)) {
		const msgpack_object *list = enter(record, name, MSGPACK_OBJECT_ARRAY);

		if (list && list->via.array.size == 0)
			record_leave(record);
		return list ? list->via.array.size : 0;
	}
	if (record_write_name(record, name, count > 0)) {
		msgpack_pack_array(&record->packer, count);
		record->levels[++record->depth] = (struct level){ 0 };
	}
	return count;
}

void record_leave(struct record *record)
{
	if (!record_is_reading(record))
		close_level(record);
	record->depth--;
}
