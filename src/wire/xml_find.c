/* Taking values out of a parsed document. */
#include <errno.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"
#include "xml.h"

const struct xml_node *xml_child(const struct xml_node *element, const char *name)
{
	const struct xml_node *child = element ? element->children : NULL;

	while (child && !xml_is(child, name))
		child = child->next;
	return child;
}

const struct xml_node *xml_child_or_self(const struct xml_node *element, const char *name)
{
	const struct xml_node *child = xml_child(element, name);

	return child ? child : element;
}

const char *xml_text(const struct xml_node *element)
{
	return element && element->children ? element->children->text : NULL;
}

static const struct xml_node *wrapped_element(const struct xml_node *element)
{
	const struct xml_node *child = element->children;

	while (child && (child->text || xml_is(child, "anyExt")))
		child = child->next;
	return child;
}

const char *xml_inner_text(const struct xml_node *element)
{
	while (element && wrapped_element(element))
		element = wrapped_element(element);
	return xml_text(element);
}

bool xml_is_encrypted(const struct xml_node *element)
{
	for (; element; element = wrapped_element(element)) {
		if (xml_is(element, "EncryptedData") ||
		    str_equal_nocase(xml_attribute_value(element, "type"), "Encrypted"))
			return true;
	}
	return false;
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
