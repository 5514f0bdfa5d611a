/* What the signalling thread remembers of media objects for their records. Only with a store. */
#pragma once

#include "formats.h"
#include "mcptt/media/records.h"
#include "port.h"
#include "worker.h"

/* What a party or a dock's client was last connected with. */
struct connection {
	bool connected;
	struct endpoint_remote remote;
	struct address learned[STREAM_COUNT];
};

/* The same in a tenth of the memory, since lists of codecs are mostly empty. */
struct connection_memo {
	uint8_t remote[offsetof(struct endpoint_remote, its_codecs)];
	struct formats *formats; /* NULL until it is connected */
	struct address learned[STREAM_COUNT];
	/* What had been learned before the restart, on its way to the worker. */
	struct address recalled[STREAM_COUNT];
	struct command recall;
};

struct endpoint_memo {
	struct stored stored;
	struct endpoint *endpoint;
	struct connection_memo connection;
	struct floor_member member;
};

/* An object that has been rebuilt. */
struct rebuilt {
	uint64_t id;
	void *object;
	bool claimed;
};

/* By rising id, as the store offers them. */
struct rebuilt_list {
	struct rebuilt *items;
	size_t count;
};

/* Between media_restore() and media_restored(). */
struct restoration {
	struct rebuilt_list bridges, docks, endpoints;
};

/* restoration.c */

/* Makes room for rebuilt_add(), or fails the record. */
bool rebuilt_reserve(struct rebuilt_list *list, struct record *record);
/* The object adopts the record that it has been rebuilt from. */
void rebuilt_add(struct rebuilt_list *list, void *object, struct stored *stored,
                 struct record *record);
/* NULL if there is none, or it has been closed. */
struct rebuilt *rebuilt_find(const struct rebuilt_list *list, uint64_t id);
/* The object, for its one owner; else NULL, and unless `id` is 0 the record fails. */
void *rebuilt_claim(const struct rebuilt_list *list, uint64_t id, struct record *record);
/* The object is being closed. */
void rebuilt_drop(const struct rebuilt_list *list, const struct stored *stored);
/* Writes or reads an id. An object whose id is written is kept from then on. `stored` may be NULL.
 */
uint64_t record_id(struct record *record, const char *name, struct store *store,
                   struct stored *stored, const struct stored_kind *kind);

/* connection_record.c */
/* After -ENOMEM, nothing has changed. */
int connection_remember(struct connection_memo *memo, const struct endpoint_remote *remote);
void connection_unfold(struct connection *out, const struct connection_memo *memo);
void connection_forget(struct connection_memo *memo);
void connection_recall(struct connection_memo *connection, const struct address *learned);
void record_local(struct record *record, struct endpoint_local *local);
void record_connection(struct record *record, struct connection *connection);

extern const struct stored_kind bridge_kind, dock_kind, endpoint_kind;
