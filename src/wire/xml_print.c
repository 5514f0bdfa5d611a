#include "xml.h"

#include <libxml/chvalid.h>
#include <libxml/parser.h>
#include <libxml/parserInternals.h>
#include <string.h>

#include "mcptt/base/str.h"

enum {
	REPLACEMENT_CHARACTER = 0xfffd,
	UTF8_MAX = 4,
};

static const char *const escapes[] = {
	['\t'] = "&#9;", ['\n'] = "&#10;", ['\r'] = "&#13;", ['"'] = "&quot;",
	['&'] = "&amp;", ['<'] = "&lt;",   ['>'] = "&gt;",
};

/* What XML cannot hold, not even escaped, is replaced. */
static void print_character(struct text *out, int code)
{
	xmlChar bytes[UTF8_MAX];

	if (!xmlIsCharQ(code))
		code = REPLACEMENT_CHARACTER;
	if ((size_t)code < COUNT_OF(escapes) && escapes[code])
		text_add(out, escapes[code]);
	else
		text_append(out, bytes, (size_t)xmlCopyCharMultiByte(bytes, code));
}

/* Of the ASCII at the start that stands for itself. */
static size_t plain_length(const char *string)
{
	const unsigned char *c = (const unsigned char *)string;

	while (*c >= ' ' && *c <= '~' && (*c >= COUNT_OF(escapes) || !escapes[*c]))
		c++;
	return (size_t)((const char *)c - string);
}

void xml_escape(struct text *out, const char *string)
{
	while (*string) {
		size_t plain = plain_length(string);

		text_append(out, string, plain);
		string += plain;
		if (!*string)
			return;

		int length = (int)strnlen(string, UTF8_MAX);
		bool is_continuation = (*string & 0xc0) == 0x80;
		int code = is_continuation ? -1 : xmlGetUTF8Char((const xmlChar *)string, &length);

		print_character(out, code);
		string += code < 0 ? 1 : length;
	}
}

static void print_attribute(struct text *out, const char *prefix, const char *name,
                            const char *value)
{
	text_printf(out, " %s%s%s=\"", prefix, *prefix ? ":" : "", name);
	xml_escape(out, value);
	text_add(out, "\"");
}

void xml_print_attribute(struct text *out, const char *name, const char *value)
{
	if (value)
		print_attribute(out, "", name, value);
}

static bool is_first_with_prefix(const struct xml_attribute *attribute,
                                 const struct xml_attribute *first)
{
	while (!str_equal(first->prefix, attribute->prefix))
		first = first->next;
	return first == attribute;
}

static void print_attributes(struct text *out, const struct xml_attribute *attributes)
{
	for (const struct xml_attribute *each = attributes; each; each = each->next) {
		if (*each->prefix && !str_equal(each->prefix, "xml") &&
		    is_first_with_prefix(each, attributes))
			print_attribute(out, "xmlns", each->prefix, each->namespace);
		print_attribute(out, each->prefix, each->name, each->value);
	}
}

static bool is_indentation(const struct xml_node *text, const struct xml_node *parent)
{
	return parent->children->next && text->text[strspn(text->text, XML_SPACE)] == '\0';
}

/* Elements get no prefix, so that a reader which ignores namespaces still finds them. */
static void print_element(struct text *out, const struct xml_node *element, const char *in_scope,
                          const char *home, const char *alias)
{
	const char *namespace = str_equal(element->namespace, alias) ? home : element->namespace;
	const char *prefix = "";

	if (str_equal(namespace, (const char *)XML_XML_NAMESPACE)) {
		prefix = "xml:"; /* the one namespace that must not be the default */
		namespace = in_scope;
	}
	text_printf(out, "<%s%s", prefix, element->name);
	if (!str_equal(namespace, in_scope))
		print_attribute(out, "", "xmlns", namespace);
	print_attributes(out, element->attributes);
	text_add(out, element->children ? ">" : "/>");
	for (const struct xml_node *child = element->children; child; child = child->next) {
		if (!child->text)
			print_element(out, child, namespace, home, alias);
		else if (!is_indentation(child, element))
			xml_escape(out, child->text);
	}
	if (element->children)
		text_printf(out, "</%s%s>", prefix, element->name);
}

void xml_print(struct text *out, const struct xml_node *element, const char *home,
               const char *alias)
{
	print_element(out, element, home, home, alias);
}

void xml_print_element(struct text *out, const char *name, const char *value)
{
	if (!value)
		return;
	text_printf(out, "<%s>", name);
	xml_escape(out, value);
	text_printf(out, "</%s>\r\n", name);
}
