/*
 * An XML file as elements and attributes, each with its line. libxml2's own tree knows no line of
 * an attribute, and is several times the size.
 */
#pragma once

#include "mcptt/base/arena.h"
#include "problems.h"

struct xml_attribute {
	const char *name;  /* with its prefix, if any */
	const char *value; /* trimmed */
	unsigned line;
};

struct xml_node {
	const char *name;          /* without its prefix */
	const char *namespace_uri; /* NULL if it has none */
	const char *text;          /* trimmed; empty if it has children */
	unsigned line;
	struct xml_attribute *attributes; /* without the hints that tell an editor the schema */
	size_t attribute_count;
	unsigned text_line; /* where its first text is, white space aside; 0 if it has none */
	struct xml_node *parent, *children, *prev, *next;
};

/* The root; NULL, and a problem, unless the file is well-formed and without a DTD. */
const struct xml_node *xml_tree_read(const char *path, struct arena *arena,
                                     struct problems *problems);
/* This node or the first after it that has the name. Accepts NULL. */
const struct xml_node *xml_find(const struct xml_node *node, const char *name);
/* Each gives NULL if it is absent. */
const struct xml_attribute *xml_attribute(const struct xml_node *node, const char *name);
const char *xml_value(const struct xml_node *node, const char *attribute_name);
/* The line of that attribute, or of the element if it is absent. */
unsigned xml_line(const struct xml_node *node, const char *attribute_name);
