/* What stands behind the public types. Each record begins with the part that callers see. */
#pragma once

#include <stdatomic.h>

#include "index.h"
#include "mcptt/directory/directory.h"
#include "mcptt/wire/uri.h"
#include "token.h"

/* At most one of each family. */
struct host_list {
	struct address hosts[2];
	size_t count;
};

struct user_record {
	struct user user;
	uint64_t allowed, denied;    /* as written */
	bool affiliates_to_all;      /* a radio that lists no groups */
	const struct xml_node *node; /* its <user>, if any; only while loading */
};

/* Of a temporary group, as written. */
struct constituent {
	const char *id;
	bool required;
	unsigned line;
};

struct group_record {
	struct group group;
	struct index members;
	struct group_record *next; /* of those from documents */
	/* Where it is from; only while loading. A group from a document has no node. */
	const struct xml_node *node;
	const char *file;
	unsigned line;
	unsigned regrouped_line;
	struct constituent *constituents;
	size_t constituent_count;
};

struct alias_record {
	struct alias alias;
	/* Where it is from; only while loading. */
	bool written;
	const char *file;
	unsigned line;
};

struct documents_record {
	const char *path;
	unsigned line;
};

struct snapshot {
	struct directory directory;
	atomic_uint references;
	struct arena arena;
	uint32_t version;                               /* counted from 0 */
	struct host_list media_hosts, media_advertised; /* as written */
	struct token_config tokens;
	struct user_record *written_users;
	size_t written_user_count;
	struct user_record *radios;
	size_t radio_count;
	struct group_record *written_groups;
	size_t written_group_count;
	struct group_record *document_groups;
	struct documents_record *folders;
	size_t folder_count;
	const void **users; /* each a struct user, written or from a profile */
	const void **groups;
	struct peer *peers;
	struct alias_record *written_aliases;
	size_t written_alias_count;
	struct index aliases_by_id;
	struct index users_by_id, users_by_public_id, groups_by_id, peers_by_domain;
};

/* Empty, with one reference; NULL without memory. */
struct snapshot *snapshot_new(void);
/* The one spelling of a host name or IP address. False if `text` is NULL or neither. */
bool domain_key(struct uri_key *out, const char *text);
/* For a list that only this has filled. A NULL string is left out. */
void string_list_add(struct string_list *list, struct arena *arena, const char *string);
