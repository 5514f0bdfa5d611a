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
	uint64_t allowed, denied; /* as written */
};

struct group_record {
	struct group group;
	struct index members;
};

struct snapshot {
	struct directory directory;
	atomic_uint references;
	struct arena arena;
	uint32_t version;                               /* counted from 0 */
	struct host_list media_hosts, media_advertised; /* as written */
	struct token_config tokens;
	struct user_record *users;
	struct group_record *groups;
	struct peer *peers;
	struct index users_by_id, users_by_public_id, groups_by_id, peers_by_domain;
};

/* Empty, with one reference; NULL without memory. */
struct snapshot *snapshot_new(void);
/* The one spelling of a host name or IP address. False if `text` is NULL or neither. */
bool domain_key(struct uri_key *out, const char *text);
