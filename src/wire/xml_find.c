/* Taking values out of a parsed document. */
#include <errno.h>
#include <string.h>

#include "mcptt/wire/uri.h"
#include "xml.h"

const struct xml_node *xml_child(const struct xml_node *element, const char *name)
{
	const struct xml_node *child = element ? element->children : NULL;

	while (child && !xml_is(child, name))
		child = child->next;
	return child;
}

const char *xml_text(const struct xml_node *element)
{
	return element && element->children ? element->children->text : NULL;
}

size_t xml_count_children(const struct xml_node *element, const char *name)
{
	size_t count = 0;

	for (const struct xml_node *child = element->children; child; child = child->next)
		count += xml_is(child, name);
	return count;
}

int xml_keep_value(const char **out, struct arena *arena, const char *value)
{
	const char *start = value ? value + strspn(value, XML_SPACE) : "";
	size_t length = strlen(start);

	while (length && strchr(XML_SPACE, start[length - 1]))
		length--;
	if (length > URI_MAX)
		return -EBADMSG;
	*out = length ? arena_copy(arena, start, length) : NULL;
	return length && !*out ? -ENOMEM : 0;
}
