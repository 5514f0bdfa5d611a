/*
 * The presence document of affiliations or functional aliases (RFC 3863, TS 24.379 9.3.1, 9A.3.1).
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mcptt/base/arena.h"
#include "mcptt/base/text.h"

#define PIDF_TYPE "application/pidf+xml"
#define SIMPLE_FILTER_TYPE "application/simple-filter+xml"
#define PIDF_NAMESPACE "urn:ietf:params:xml:ns:pidf"
#define PIDF_MCPTT_NAMESPACE "urn:3gpp:ns:mcpttPresInfo:1.0"
#define PIDF_ALIAS_NAMESPACE "urn:3gpp:ns:mcpttPresInfoFA:1.0"

enum {
	PIDF_MAX_AFFILIATIONS = 1000 /* in all tuples together */
};

enum affiliation_status {
	AFFILIATION_NONE, /* not affiliated; in a document, no status attribute */
	AFFILIATION_AFFILIATING,
	AFFILIATION_AFFILIATED,
	AFFILIATION_DEAFFILIATING,
};

enum alias_status {
	ALIAS_NOT_ACTIVATED, /* in a document, no status attribute */
	ALIAS_ACTIVATING,
	ALIAS_ACTIVATED,
	ALIAS_DEACTIVATING,
	ALIAS_TAKE_OVER_POSSIBLE,
};

/*
 * Between client and server it names a group; between servers, a client. A functionalAlias element
 * has the same parts under the second names.
 */
struct pidf_affiliation {
	union {
		const char *group, *alias; /* has passed uri_parse(); may be NULL */
	};
	union {
		const char *client, *user; /* may be NULL */
	};
	union {
		enum affiliation_status status;
		enum alias_status alias_status;
	};
	int64_t expires; /* seconds since 1970; 0 if absent */
};

struct pidf_tuple {
	const char *id;
	struct pidf_affiliation *affiliations;
	size_t count;
};

/* Strings are trimmed, of at most 255 bytes, and NULL when absent or empty. */
struct pidf {
	const char *entity;
	struct pidf_tuple *tuples;
	size_t count;
	const char *p_id;
	bool of_aliases;
	bool take_over;
};

/*
 * Both give 0, -ENOMEM, or -EBADMSG with a constant text in `why` that names the cause or the
 * limit.
 */
int pidf_parse(struct pidf *out, struct arena *arena, const char *bytes, size_t length,
               const char **why);
/*
 * The tuple id that a filter selects (RFC 4661, TS 24.379 9.3.2); NULL if it selects no single one.
 */
int pidf_filter_parse(const char **tuple_id, struct arena *arena, const char *bytes, size_t length,
                      const char **why);

void pidf_print(struct text *out, const struct pidf *pidf);
void pidf_filter_print(struct text *out, const char *tuple_id);
