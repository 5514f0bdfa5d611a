/* Reading XML that a peer sent, and writing text so that it stays text. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "mcptt/base/arena.h"
#include "mcptt/base/text.h"

#define XML_DECLARATION "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\r\n"
#define XML_SPACE " \t\r\n"

/* All strings are UTF-8. A namespace or prefix is "" if there is none. */
struct xml_attribute {
	struct xml_attribute *next;
	const char *namespace;
	const char *prefix;
	const char *name;
	const char *value;
};

/* An element, or all the text between two tags. Comments and instructions are left out. */
struct xml_node {
	struct xml_node *next;
	const char *text; /* NULL for an element */
	const char *namespace;
	const char *name; /* without prefix; NULL for text */
	struct xml_attribute *attributes;
	struct xml_node *children;
};

/* 0, -ENOMEM, or -EBADMSG with a constant text in `why` that names the cause or the limit. */
int xml_parse(const struct xml_node **root, struct arena *arena, const char *bytes, size_t length,
              const char **why);
/* Whether it is an element of that local name, in any case and any namespace. */
bool xml_is(const struct xml_node *node, const char *name);
/* The value of the attribute of that local name, best one without a namespace; or NULL. */
const char *xml_attribute_value(const struct xml_node *element, const char *name);
/* The first child that xml_is() `name`, or NULL. Both accept NULL, and give it back. */
const struct xml_node *xml_child(const struct xml_node *element, const char *name);
/* The text that the element begins with. */
const char *xml_text(const struct xml_node *element);
size_t xml_count_children(const struct xml_node *element, const char *name);
/*
 * A copy of `value` without the white space round it; NULL if that leaves nothing. 0, -ENOMEM, or
 * -EBADMSG if it is longer than 255 bytes.
 */
int xml_keep_value(const char **out, struct arena *arena, const char *value);

/* Prints ` name="value"`, unless the value is NULL. */
void xml_print_attribute(struct text *out, const char *name, const char *value);
/* For content and for values in double quotes. The result has no line end. */
void xml_escape(struct text *out, const char *string);
/*
 * Prints an element on one line, with the declarations it needs to stand where `home` is the
 * default namespace. Elements of the namespace `alias` are moved to `home`.
 */
void xml_print(struct text *out, const struct xml_node *element, const char *home,
               const char *alias);
