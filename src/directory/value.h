/* The types of attribute values: from text to a field. */
#pragma once

#include "schema.h"

/* One value, or one item of a list, on its way to a field. */
struct value {
	const struct attribute *attribute;
	const char *text;
	void *field;
	struct arena *arena; /* for what the field points to */
	const char *file;    /* that a path is relative to */
};

struct value_type {
	bool (*read)(const struct value *value);
	const char *accepted; /* completes "give ..." */
	enum {
		RANGE_NONE,
		RANGE_NUMBER,
		RANGE_DURATION,
	} range; /* how the attribute's min and max are put after that */
	/* For a type that is a choice of words. Both end in NULL. */
	const char *const *keywords;
	const char *const *reserved_keywords;
	enum {
		LIST_NONE,
		LIST_IN_FIELD,   /* `read` adds each item to the field */
		LIST_OF_STRINGS, /* the field is a string_list; `read` is given each slot */
	} list;
	bool secret; /* never quoted */
};

extern const struct value_type boolean_type, number_type, duration_type, seconds_type;
/* Its field is a number of dB below full scale. */
extern const struct value_type level_type;
extern const struct value_type host_type, hosts_type, host_and_port_type, multicast_type,
	network_type;
/* Sets the port of the struct address that an earlier row has filled. */
extern const struct value_type port_type;
/* Its field is a struct media_config. */
extern const struct value_type port_range_type;
extern const struct value_type domain_type, identity_type, identities_type, next_hop_type;
extern const struct value_type codec_type, codecs_type, path_type, text_type, quotable_type,
	quotables_type;
extern const struct value_type r_value_type, bearer_type, secret_type;
/* Its field is a struct user. */
extern const struct value_type ha1_type;

/* For types with keywords: the field gets the word's place in the table, or that bit. */
bool value_read_keyword(const struct value *value);
bool value_read_flag(const struct value *value);
/* The place of the word, in any case; -1 if it or the table is absent. */
int keyword_find(const char *const *keywords, const char *word);
