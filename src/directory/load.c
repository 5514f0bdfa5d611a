/* Walks the file's elements and the schema side by side. */
#include <string.h>

#include "advice.h"
#include "attribute.h"
#include "mcptt/base/str.h"
#include "schema.h"

static void read_element(const struct item *item, const struct element *element);

static struct item child_item(const struct item *parent, const struct xml_node *node, void *record)
{
	struct item child = *parent;

	child.node = node;
	child.record = record;
	child.parent = parent->record;
	return child;
}

static void read_repeated(const struct item *parent, const struct element *element,
                          const struct xml_node *first)
{
	size_t *count = (void *)((char *)parent->record + element->count_offset);
	const struct xml_node *node;
	size_t total = 0;

	for (node = first; node; node = xml_find(node->next, element->name))
		total++;
	char *records = arena_alloc(&parent->snapshot->arena, total * element->record_size);
	if (!records)
		return;
	memcpy((char *)parent->record + element->array_offset, &records, sizeof(records));

	for (node = first; node; node = xml_find(node->next, element->name)) {
		struct item child =
			child_item(parent, node, records + (*count)++ * element->record_size);

		read_element(&child, element);
	}
}

static void read_single(const struct item *parent, const struct element *element,
                        const struct xml_node *first)
{
	struct item child = child_item(parent, first, parent->record);

	read_element(&child, element);
	for (const struct xml_node *node = first; (node = xml_find(node->next, element->name));)
		problem(parent->problems, node->line,
		        "<%s> is already at line %u; only one is accepted", node->name,
		        first->line);
}

static bool needs_attributes(const struct element *element)
{
	for (const struct attribute *row = element->attributes; row->name; row++)
		if (row->required)
			return true;
	return false;
}

/* Leaving out an element that could be empty is the same as leaving it empty. */
static void read_absent(const struct item *parent, const struct element *element)
{
	struct xml_node empty = { .name = element->name, .line = parent->node->line };

	if (element->required)
		problem(parent->problems, empty.line, "<%s> has no <%s>; it needs one",
		        parent->node->name, element->name);
	else if (element->record_size == 0 && !needs_attributes(element))
		read_single(parent, element, &empty);
}

static void read_children(const struct item *parent, const struct element *element)
{
	const struct xml_node *first = xml_find(parent->node->children, element->name);

	if (!first)
		read_absent(parent, element);
	else if (element->record_size)
		read_repeated(parent, element, first);
	else
		read_single(parent, element, first);
}

static void check_known(const struct item *parent, const struct element *table,
                        const struct xml_node *node)
{
	struct advice advice = { 0 };
	struct text accepted = { 0 };

	for (const struct element *row = table; row && row->name; row++) {
		if (str_equal(row->name, node->name))
			return;
		advice_offer(&advice, row->name);
	}
	advice_write(&advice, node->name, &accepted);
	problem(parent->problems, node->line, "<%s> holds an unknown element " QUOTED "%s",
	        parent->node->name, node->name, text_string(&accepted));
	text_free(&accepted);
}

static void read_element(const struct item *item, const struct element *element)
{
	const struct xml_node *node = item->node;

	if (node->parent && node->namespace_uri &&
	    !str_equal(node->namespace_uri, node->parent->namespace_uri))
		problem(item->problems, node->line,
		        "<%s> is in another namespace than <%s>; remove its xmlns or prefix",
		        node->name, node->parent->name);
	attributes_read(item, element->attributes);
	/* Not quoted, since it may be a secret that slipped out of its tag. */
	if (node->text_line)
		problem(item->problems, node->text_line,
		        "<%s> holds stray text; values go in attributes, and remarks in <!-- -->",
		        node->name);
	for (const struct xml_node *child = node->children; child; child = child->next)
		check_known(item, element->children, child);
	for (const struct element *row = element->children; row && row->name; row++)
		read_children(item, row);
	if (element->rule)
		element->rule(item);
}

static void read_file(struct snapshot *snapshot, const char *path, struct problems *problems)
{
	struct arena tree = { 0 };
	struct item root = {
		.snapshot = snapshot,
		.problems = problems,
		.node = xml_tree_read(path, &tree, problems),
		.record = snapshot,
	};

	if (root.node && str_equal(root.node->name, schema_root.name))
		read_element(&root, &schema_root);
	else if (root.node)
		problem(problems, root.node->line,
		        "the root element is " QUOTED "; it must be <%s>", root.node->name,
		        schema_root.name);
	arena_free(&tree);
}

const struct directory *directory_load(const char *path, FILE *problems)
{
	struct snapshot *snapshot = snapshot_new();
	const struct directory *directory = snapshot ? &snapshot->directory : NULL;
	struct problems found = { .file = path };

	if (snapshot)
		read_file(snapshot, path, &found);
	found.out_of_memory |= !snapshot || snapshot->arena.failed;
	problems_write(&found, path, problems);
	if (problems_found(&found)) {
		directory_unref(directory);
		directory = NULL;
	}
	problems_free(&found);
	return directory;
}
