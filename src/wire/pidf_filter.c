/*
 * The one filter that TS 24.379 9.3.2 defines: a path to the tuple with a given id. Its XPath is
 * never evaluated, so a subscriber cannot make us compute.
 */
#include <errno.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "mcptt/wire/pidf.h"
#include "xml.h"

struct selection {
	struct arena *scratch;
	const char *id;
	bool several;
};

/* What follows `token`, with white space allowed round it; NULL if it is not there. */
static const char *skip(const char *text, const char *token)
{
	if (!text)
		return NULL;
	text += strspn(text, XML_SPACE);
	if (strncmp(text, token, strlen(token)) != 0)
		return NULL;
	text += strlen(token);
	return text + strspn(text, XML_SPACE);
}

static void read_path(struct selection *selection, const char *path)
{
	const char *tuple = path ? strstr(path, "tuple") : NULL;

	if (!tuple) /* it selects something beside the tuples, such as p-id */
		return;

	const char *literal = skip(skip(skip(skip(tuple, "tuple"), "["), "@id"), "=");
	bool quoted = literal && (*literal == '"' || *literal == '\'');
	const char *end = quoted ? strchr(literal + 1, *literal) : NULL;
	const char *rest = end ? skip(end + 1, "]") : NULL;
	if (!rest || strchr(rest, '|')) {
		selection->several = true;
		return;
	}

	const char *id = arena_copy(selection->scratch, literal + 1, (size_t)(end - literal - 1));
	selection->several |= selection->id && !str_equal(selection->id, id);
	selection->id = id;
}

static bool is_set(const struct xml_node *filter, const char *attribute, const char *word,
                   const char *digit)
{
	const char *value = xml_attribute_value(filter, attribute);

	return str_equal(value, word) || str_equal(value, digit);
}

/* RFC 4661 3.4 and 3.5 */
static void read_filter(struct selection *selection, const struct xml_node *filter)
{
	const struct xml_node *what = xml_child(filter, "what");

	if (!what || is_set(filter, "enabled", "false", "0") ||
	    is_set(filter, "remove", "true", "1"))
		return;
	for (const struct xml_node *child = what->children; child; child = child->next) {
		if (xml_is(child, "include"))
			read_path(selection, xml_text(child));
	}
}

static int read_document(const char **tuple_id, struct arena *arena, struct arena *scratch,
                         const struct xml_node *root, const char **why)
{
	struct selection selection = { .scratch = scratch };

	if (!xml_is(root, "filter-set")) {
		*why = "Filter root element is not filter-set";
		return -EBADMSG;
	}
	for (const struct xml_node *child = root->children; child; child = child->next) {
		if (xml_is(child, "filter"))
			read_filter(&selection, child);
	}
	if (scratch->failed)
		return -ENOMEM;

	int err = xml_keep_value(tuple_id, arena, selection.several ? NULL : selection.id);
	if (err == -EBADMSG)
		*why = "Filter names a tuple id of more than 255 bytes";
	return err;
}

int pidf_filter_parse(const char **tuple_id, struct arena *arena, const char *bytes, size_t length,
                      const char **why)
{
	struct arena tree = { 0 };
	const struct xml_node *root = NULL;

	int err = xml_parse(&root, &tree, bytes, length, why);
	if (!err)
		err = read_document(tuple_id, arena, &tree, root, why);
	arena_free(&tree);
	return err;
}

/*
 * XPath has no escapes. An id with both kinds of quote cannot be named: all tuples are asked for.
 */
static void print_predicate(struct text *out, const char *id)
{
	char quote = strchr(id, '"') ? '\'' : '"';

	if (strchr(id, quote))
		return;
	text_printf(out, "[@id=%c", quote);
	xml_escape(out, id);
	text_printf(out, "%c]", quote);
}

void pidf_filter_print(struct text *out, const char *tuple_id)
{
	text_add(out, XML_DECLARATION
	         "<filter-set xmlns=\"urn:ietf:params:xml:ns:simple-filter\">\r\n<ns-bindings>\r\n"
	         "<ns-binding prefix=\"pidf\" urn=\"" PIDF_NAMESPACE "\"/>\r\n"
	         "<ns-binding prefix=\"mcpttPI10\" urn=\"" PIDF_MCPTT_NAMESPACE "\"/>\r\n"
	         "<ns-binding prefix=\"mcpttPIFA10\" urn=\"" PIDF_ALIAS_NAMESPACE "\"/>\r\n"
	         "</ns-bindings>\r\n<filter id=\"tuple\">\r\n<what>\r\n"
	         "<include>//pidf:presence/pidf:tuple");
	print_predicate(out, tuple_id);
	text_add(out, "</include>\r\n</what>\r\n</filter>\r\n</filter-set>");
}
