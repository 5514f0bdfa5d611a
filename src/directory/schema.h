/*
 * The configuration format as tables. A new setting is a row in schema.c, a line in
 * config/mcpttd.xsd and one in docs/configuration.md; a test keeps the three in step.
 */
#pragma once

#include "problems.h"
#include "snapshot.h"
#include "xml_tree.h"

struct attribute {
	const char *name; /* NULL ends a table */
	const struct value_type *type;
	size_t offset, size;  /* of its field */
	const char *fallback; /* the default, as a user would write it; else the field stays zero */
	uint32_t min, max;    /* of a number, or of a duration in milliseconds */
	bool required;
};

/*
 * An element whose attributes and children have been read. A field whose value was refused is zero.
 */
struct item {
	struct snapshot *snapshot;
	struct problems *problems;
	const struct xml_node *node;
	void *record;
	void *parent; /* the record of the element around it */
};

/* Checks what no single value shows, and fills in what follows from several. */
typedef void element_rule(const struct item *item);

struct element {
	const char *name; /* NULL ends a table */
	const struct attribute *attributes;
	/* Read in the table's order, not the file's: a rule can rely on the rows above its own. */
	const struct element *children;
	element_rule *rule;
	/*
	 * One that may repeat fills an array, whose pointer and count are fields of its parent's
	 * record. Any other has a record_size of 0, and fills its parent's record.
	 */
	size_t record_size, array_offset, count_offset;
	bool required;
};

/* Its record is a struct snapshot. */
extern const struct element schema_root;

/* Of the element of that name, at any depth; NULL if there is none. */
const struct attribute *schema_attributes(const char *element_name);
/* Both names must be in the tables. */
const struct attribute *schema_attribute(const char *element_name, const char *attribute_name);
