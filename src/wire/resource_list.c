#include "mcptt/wire/resource_list.h"

#include <errno.h>

#include "mcptt/base/str.h"
#include "xml.h"

struct entries {
	size_t count;
	const char *uris[RESOURCE_LIST_MAX_ENTRIES];
};

static int refuse(const char **why, const char *cause)
{
	*why = cause;
	return -EBADMSG;
}

static int add_entry(struct entries *entries, const struct xml_node *entry, const char **why)
{
	const char *uri = xml_attribute_value(entry, "uri");

	if (!uri)
		return refuse(why, "Resource list entry has no uri");
	if (entries->count == RESOURCE_LIST_MAX_ENTRIES)
		return refuse(why, "Resource list has more than 1000 entries");
	entries->uris[entries->count++] = uri;
	return 0;
}

/* RFC 4826 3.2. References to other documents, entry-ref and external, are not followed. */
static int collect(struct entries *entries, const struct xml_node *list, const char **why)
{
	int err = 0;

	for (const struct xml_node *child = list->children; child && !err; child = child->next) {
		if (xml_is(child, "entry"))
			err = add_entry(entries, child, why);
		else if (xml_is(child, "list"))
			err = collect(entries, child, why);
	}
	return err;
}

static int read_document(struct resource_list *out, struct arena *arena,
                         const struct xml_node *root, const char **why)
{
	struct entries entries = { 0 };

	if (!xml_is(root, "resource-lists"))
		return refuse(why, "Resource list root element is not resource-lists");
	int err = collect(&entries, root, why);
	if (err)
		return err;

	const char **uris = arena_alloc(arena, entries.count * sizeof(*uris));
	if (!uris)
		return -ENOMEM;
	for (size_t i = 0; i < entries.count; i++) {
		char *uri = arena_strdup(arena, entries.uris[i]);

		if (!uri)
			return -ENOMEM;
		uris[i] = str_trim(uri);
	}
	*out = (struct resource_list){ .count = entries.count, .uris = uris };
	return 0;
}

int resource_list_parse(struct resource_list *out, struct arena *arena, const char *bytes,
                        size_t length, const char **why)
{
	struct arena tree = { 0 };
	const struct xml_node *root = NULL;

	int err = xml_parse(&root, &tree, bytes, length, why);
	if (!err)
		err = read_document(out, arena, root, why);
	arena_free(&tree);
	return err;
}

void resource_list_print(struct text *out, const struct resource_list *list)
{
	text_add(out, XML_DECLARATION
	         "<resource-lists xmlns=\"urn:ietf:params:xml:ns:resource-lists\">\r\n<list>\r\n");
	for (size_t i = 0; i < list->count; i++) {
		text_add(out, "<entry uri=\"");
		xml_escape(out, list->uris[i]);
		text_add(out, "\"/>\r\n");
	}
	text_add(out, "</list>\r\n</resource-lists>");
}
