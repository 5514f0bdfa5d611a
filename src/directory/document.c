#include "document.h"

#include <fnmatch.h>
#include <string.h>

#include "advice.h"
#include "attribute.h"
#include "mcptt/base/str.h"
#include "value.h"

static const char *namespace_of(const struct document *document, const struct term *term)
{
	return term->namespace_uri ? term->namespace_uri : document->kind->namespace_uri;
}

static const struct term *find_term(const struct document *document, const struct term *table,
                                    const struct xml_node *node)
{
	for (const struct term *term = table; term->name; term++)
		if (str_equal(term->name, node->name) &&
		    str_equal(namespace_of(document, term), node->namespace_uri))
			return term;
	return NULL;
}

static bool is_first(struct index *seen, struct arena *arena, const struct xml_node *node)
{
	return index_add(seen, arena, node->name, node, node->line) == 0;
}

static bool is_unneeded(const struct document_kind *kind, const char *name)
{
	for (const char *const *pattern = kind->unneeded; *pattern; pattern++)
		if (fnmatch(*pattern, name, 0) == 0)
			return true;
	return false;
}

static void write_hint(struct text *out, const struct document *document, const struct term *table,
                       const char *name)
{
	struct advice advice = { 0 };

	for (const struct term *term = table; term->name; term++) {
		if (str_equal(term->name, name)) {
			text_printf(out, "; its namespace should be %s",
			            namespace_of(document, term));
			return;
		}
		advice_offer(&advice, term->name);
	}

	const char *guess = advice_nearest(&advice, name);
	if (guess)
		text_printf(out, "; did you mean %s?", guess);
}

static void warn_unknown(const struct part *parent, const struct term *table,
                         const struct xml_node *node)
{
	struct document *document = parent->document;
	struct text hint = { 0 };

	document->ignored++;
	if (is_unneeded(document->kind, node->name) ||
	    !is_first(&document->unknown, &document->arena, node))
		return;
	write_hint(&hint, document, table, node->name);
	warning(parent->item.problems, node->line,
	        "<%s> holds an unknown element " QUOTED ", which is ignored%s",
	        parent->item.node->name, node->name, text_string(&hint));
	parent->item.problems->out_of_memory |= hint.failed;
	text_free(&hint);
}

static void read_part(const struct part *part)
{
	struct documents *all = part->document->all;
	const struct xml_node *node = part->item.node;

	if (part->term->unenforced && is_first(&all->unenforced, &all->arena, node))
		warning(part->item.problems, node->line,
		        "<%s> is not enforced, here or in any other document: %s", node->name,
		        part->term->unenforced);
	if (part->term->read)
		part->term->read(part);
	else if (part->term->children)
		part_read_children(part);
}

/* `lines` has, for each term of the table, where it was first seen. */
static void read_nodes(const struct part *parent, const struct term *table, unsigned *lines,
                       const struct xml_node *first)
{
	for (const struct xml_node *node = first; node; node = node->next) {
		struct part part = *parent;

		part.item.node = node;
		part.term = find_term(parent->document, table, node);
		if (!part.term && str_equal(node->name, "anyExt")) {
			read_nodes(parent, table, lines, node->children);
		} else if (!part.term) {
			warn_unknown(parent, table, node);
		} else if (lines[part.term - table] && !part.term->repeats) {
			problem(part.item.problems, node->line,
			        "<%s> is already at line %u; only one is accepted", node->name,
			        lines[part.term - table]);
		} else {
			lines[part.term - table] = node->line;
			read_part(&part);
		}
	}
}

void part_read_into(const struct part *part, const struct term *table, void *record)
{
	struct part parent = *part;
	size_t count = 0;

	while (table[count].name)
		count++;
	unsigned *lines = arena_alloc(&part->document->arena, count * sizeof(*lines));
	parent.item.record = record;
	if (lines)
		read_nodes(&parent, table, lines, part->item.node->children);
}

void part_read_children(const struct part *part)
{
	part_read_into(part, part->term->children, part->item.record);
}

static const struct attribute *setting_of(const struct part *part)
{
	return schema_attribute(part->term->element, part->term->attribute);
}

void part_read_setting(const struct part *part)
{
	attribute_read_text(&part->item, setting_of(part), part->item.node->text);
}

void part_read_limit(const struct part *part)
{
	const char *digits = part->item.node->text + (*part->item.node->text == '+');

	part_read_setting(part);
	if (*digits && !digits[strspn(digits, "0")])
		warning(part->item.problems, part->item.node->line,
		        "<%s> is 0, which is taken as if it were absent, and forbids nothing",
		        part->item.node->name);
}

void part_read_flag(const struct part *part)
{
	const char *text = part->item.node->text;

	attribute_read_text(&part->item, setting_of(part), *text ? text : "true");
}

static void read_variable(const struct part *part, const struct attribute *attribute,
                          const char *text, void *variable)
{
	struct item item = part->item;

	item.record = variable;
	attribute_read_text(&item, attribute, text);
}

bool part_is_true(const struct part *part)
{
	static const struct attribute boolean = { .type = &boolean_type, .size = sizeof(bool) };
	const char *text = part->item.node->text;
	bool value = false;

	read_variable(part, &boolean, *text ? text : "true", &value);
	return value;
}

uint32_t part_number(const struct part *part, uint32_t most)
{
	struct attribute number = { .type = &number_type, .size = sizeof(uint32_t), .max = most };
	uint32_t value = 0;

	read_variable(part, &number, part->item.node->text, &value);
	return value;
}

/* Some clients' sample documents write name@domain. NULL unless `text` is of that form. */
static const char *with_scheme(const struct part *part, const char *text)
{
	struct uri uri;

	if (strchr(text, ':') || !strchr(text, '@'))
		return NULL;
	const char *mended = arena_printf(&part->item.snapshot->arena, "sip:%s", text);
	if (!uri_parse(&uri, mended))
		return NULL;
	warning(part->item.problems, part->item.node->line,
	        "<%s> " QUOTED " has no scheme, and is taken as a sip: URI", part->item.node->name,
	        text);
	return mended;
}

const char *part_identity(const struct part *part, const char *attribute_name)
{
	struct attribute uri = { attribute_name, &identity_type, .required = true };
	const char *text =
		attribute_name ? xml_value(part->item.node, attribute_name) : part->item.node->text;
	const char *identity = text ? with_scheme(part, text) : NULL;
	struct item item = part->item;

	item.record = &identity;
	if (identity)
		return identity;
	if (attribute_name)
		attribute_read(&item, &uri);
	else
		attribute_read_text(&item, &uri, text);
	return identity;
}

void part_read_protection(const struct part *part)
{
	struct protection *protection = (void *)((char *)part->item.record + part->term->place);

	protection->off = !part_is_true(part);
	protection->line = part->item.node->line;
}

void warn_unprotected(const struct part *part, const struct protection *protection,
                      const char *name, const char *consequence)
{
	if (!protection->off)
		warning(part->item.problems,
		        protection->line ? protection->line : part->item.node->line,
		        "NOT PROTECTED: <%s> is %s, but %s; set it to false to accept that", name,
		        protection->line ? "true" : "absent, which means true", consequence);
}
