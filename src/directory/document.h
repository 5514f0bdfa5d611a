/*
 * Reading the standard's documents by tables of their elements. Most fill the field of an attribute
 * of the configuration file, and so take the same values.
 */
#pragma once

#include "schema.h"

/* What lasts while all the documents of a configuration are read. */
struct documents {
	const struct item *configuration; /* its root */
	struct arena arena;
	struct index visited;    /* files and folders */
	struct index unenforced; /* the names that have had their warning */
	struct index profiles;   /* by user: a list of struct profile */
	const char *service_file;
	uint32_t max_clients; /* of the service configuration; 0 if it is silent */
};

/* One file. */
struct document {
	struct documents *all;
	const struct document_kind *kind;
	struct arena arena;
	struct index unknown; /* the names that have had their warning */
	size_t ignored;       /* elements so far that were in no table */
};

/* An element of a document, and the record that it fills. */
struct part {
	struct item item;
	struct document *document;
	const struct term *term;
};

typedef void term_reader(const struct part *part);

/* An element that the standard defines. With nothing but a name, it is passed over. */
struct term {
	const char *name;          /* NULL ends a table */
	const char *namespace_uri; /* NULL: that of the kind of document */
	const struct term *children;
	term_reader *read;               /* part_read_children() unless it has one */
	const char *element, *attribute; /* of the configuration file, for part_read_setting() */
	size_t place;                    /* for `read`: the offset of a field, or a bit */
	const char *unenforced;          /* completes "is not enforced: " */
	bool repeats;
};

struct document_kind {
	struct term root;
	const char *namespace_uri;
	/* Shell patterns of names that are passed over wherever they are. Ends in NULL. */
	const char *const *unneeded;
};

extern const struct document_kind group_document, profile_document, service_document;

/* Reads the folders of <documents>, and merges them with what the configuration file has said. */
void documents_read(const struct item *configuration);

struct profile {
	struct user_record record;
	struct profile *next; /* of the same user; the first is the one that counts */
	const char *file;
	unsigned line;
	uint32_t index;
	bool preselected;
	bool limits_clients;
	unsigned callees_line, callers_line, groups_line, implicit_line; /* of lists; 0 if absent */
};

/* document_merge.c. A profile is only offered, since a better one may follow. */
void group_merge(const struct item *item, struct group_record *record);
void profile_offer(struct documents *all, struct profile *profile);
void users_merge(struct documents *all);

/* user_doubts.c. `user` is as merged, and the problems' file is the one of those lines. */
void doubt_implicit_affiliations(const struct item *item, const struct user *user, unsigned line);
void doubt_empty_lists(const struct item *item, const struct user *user,
                       const struct profile *profile);

/* Each child, by that table and into that record. An <anyExt> is looked through. */
void part_read_into(const struct part *part, const struct term *table, void *record);
/* By the term's table, into the same record. */
term_reader part_read_children;
/* The text as the term's setting. */
term_reader part_read_setting;
/* The same for a limit, of which our 0 means none. */
term_reader part_read_limit;
/* The same for a boolean, which is true if the element is empty. */
term_reader part_read_flag;
/* The value of the element as a boolean: true if it is empty, false after a problem. */
bool part_is_true(const struct part *part);
/* 0 after a problem. */
uint32_t part_number(const struct part *part, uint32_t most);
/* The text, or the attribute if one is named, as a URI in the snapshot. NULL after a problem. */
const char *part_identity(const struct part *part, const char *attribute_name);
/* document_profile.c: the URI of an EntryType; NULL after a problem. */
const char *entry_uri(const struct part *part);
/* aliases.c: a <functional-alias-entry> of the service configuration. */
term_reader part_read_alias;

/* An element that asks for protection, and does so too if it is absent. A zeroed one is absent. */
struct protection {
	bool off;
	unsigned line;
};

/* The term's place is the offset of a struct protection. */
term_reader part_read_protection;
/* The loud warning, unless it is off. `part` is where an absent one would have been. */
void warn_unprotected(const struct part *part, const struct protection *protection,
                      const char *name, const char *consequence);
