/*
 * libxml2 only tokenises here. It gets no handler for entities or external subsets, and is stopped
 * at a DOCTYPE, so it has nothing to expand or to fetch.
 */
#include "xml.h"

#include <errno.h>
#include <libxml/parser.h>
#include <pthread.h>
#include <string.h>

#include "mcptt/base/str.h"

enum {
	MAX_DEPTH = 32,
	MAX_ATTRIBUTES = 256, /* of one element; also the namespaces in scope */
	MAX_NAMESPACE_LENGTH = 255,
};

/* How libxml2 lays out an attribute, and a namespace, in its arrays of strings. */
enum {
	ATTRIBUTE_NAME,
	ATTRIBUTE_PREFIX,
	ATTRIBUTE_NAMESPACE,
	ATTRIBUTE_VALUE,
	ATTRIBUTE_VALUE_END,
	ATTRIBUTE_FIELDS,
	NAMESPACE_FIELDS = 2,
};

struct reader {
	xmlParserCtxt *parser;
	struct arena *arena;
	const char *unread;
	size_t unread_length;
	long consumed;    /* the bytes that libxml2 took for the document */
	struct text text; /* since the last tag */
	size_t depth;
	struct xml_node **ends[MAX_DEPTH + 1]; /* where the next node of each level goes */
	bool out_of_memory;
	const char *why;
};

static const char too_many_attributes[] = "XML element has more than 256 attributes or namespaces";

static void stop(struct reader *reader, const char *why)
{
	if (!reader->why)
		reader->why = why;
	xmlStopParser(reader->parser);
}

/*
 * libxml2 compares each attribute and namespace of a tag with all the others before it reports the
 * tag. Feeding it in pieces lets us end an outsized tag early; its array grows by doubling.
 */
static int feed(void *context, char *buffer, int size)
{
	struct reader *reader = context;
	const xmlParserCtxt *parser = reader->parser;
	size_t length = reader->unread_length < (size_t)size ? reader->unread_length : (size_t)size;

	if (parser && !reader->why &&
	    (parser->maxatts > 4 * MAX_ATTRIBUTES * ATTRIBUTE_FIELDS ||
	     parser->nsNr > MAX_ATTRIBUTES * NAMESPACE_FIELDS))
		reader->why = too_many_attributes;
	if (reader->why || length == 0)
		return 0;
	memcpy(buffer, reader->unread, length);
	reader->unread += length;
	reader->unread_length -= length;
	return (int)length;
}

static const char *keep(struct reader *reader, const xmlChar *string)
{
	return string ? arena_strdup(reader->arena, (const char *)string) : "";
}

/* Printing repeats a namespace wherever it is used, so a long one would multiply. */
static const char *keep_namespace(struct reader *reader, const xmlChar *namespace)
{
	if (namespace &&
	    strnlen((const char *)namespace, MAX_NAMESPACE_LENGTH + 1) > MAX_NAMESPACE_LENGTH) {
		reader->why = "XML namespace is longer than 255 bytes";
		return "";
	}
	return keep(reader, namespace);
}

static struct xml_node *add_node(struct reader *reader)
{
	struct xml_node *node = arena_alloc(reader->arena, sizeof(*node));

	if (node) {
		*reader->ends[reader->depth] = node;
		reader->ends[reader->depth] = &node->next;
	}
	return node;
}

static void end_text(struct reader *reader)
{
	struct xml_node *node = reader->text.length > 0 ? add_node(reader) : NULL;

	if (node)
		node->text = arena_copy(reader->arena, reader->text.data, reader->text.length);
	reader->out_of_memory |= reader->text.failed;
	text_free(&reader->text);
}

static void add_attributes(struct reader *reader, struct xml_attribute **end,
                           const xmlChar **fields, int count)
{
	for (; count > 0; count--, fields += ATTRIBUTE_FIELDS) {
		if (fields[ATTRIBUTE_PREFIX] && !fields[ATTRIBUTE_NAMESPACE])
			continue; /* nothing says what an undeclared prefix means */
		*end = arena_alloc(reader->arena, sizeof(**end));
		if (!*end)
			return;
		**end = (struct xml_attribute){
			.namespace = keep_namespace(reader, fields[ATTRIBUTE_NAMESPACE]),
			.prefix = keep(reader, fields[ATTRIBUTE_PREFIX]),
			.name = keep(reader, fields[ATTRIBUTE_NAME]),
			.value = arena_copy(
				reader->arena, fields[ATTRIBUTE_VALUE],
				(size_t)(fields[ATTRIBUTE_VALUE_END] - fields[ATTRIBUTE_VALUE])),
		};
		end = &(*end)->next;
	}
}

static void on_start_tag(void *context, const xmlChar *name, const xmlChar *prefix,
                         const xmlChar *namespace, int namespace_count, const xmlChar **namespaces,
                         int attribute_count, int defaulted_count, const xmlChar **attributes)
{
	struct reader *reader = context;

	(void)prefix;
	(void)namespace_count;
	(void)namespaces;
	(void)defaulted_count;
	if (reader->depth == MAX_DEPTH) {
		stop(reader, "XML is nested more than 32 deep");
		return;
	}
	if (attribute_count > MAX_ATTRIBUTES ||
	    reader->parser->nsNr > MAX_ATTRIBUTES * NAMESPACE_FIELDS) {
		stop(reader, too_many_attributes);
		return;
	}
	end_text(reader);

	struct xml_node *element = add_node(reader);
	if (!element) {
		xmlStopParser(reader->parser);
		return;
	}
	element->namespace = keep_namespace(reader, namespace);
	element->name = keep(reader, name);
	add_attributes(reader, &element->attributes, attributes, attribute_count);
	reader->ends[++reader->depth] = &element->children;
}

static void on_end_tag(void *context, const xmlChar *name, const xmlChar *prefix,
                       const xmlChar *namespace)
{
	struct reader *reader = context;

	(void)name;
	(void)prefix;
	(void)namespace;
	end_text(reader);
	reader->depth--;
}

static void on_text(void *context, const xmlChar *text, int length)
{
	struct reader *reader = context;

	text_append(&reader->text, text, (size_t)length);
}

static void on_doctype(void *context, const xmlChar *name, const xmlChar *public_id,
                       const xmlChar *system_id)
{
	(void)name;
	(void)public_id;
	(void)system_id;
	stop(context, "XML must not have a DTD");
}

/* Two faults of namespaces do no harm: a prefix never declared, and a name that is no URI. */
static void on_error(void *context, xmlError *error)
{
	struct reader *reader = context;

	reader->out_of_memory |= error->code == XML_ERR_NO_MEMORY;
	if (reader->why || error->level < XML_ERR_ERROR ||
	    error->code == XML_NS_ERR_UNDEFINED_NAMESPACE || error->code == XML_WAR_NS_URI)
		return;
	reader->why = error->code == XML_ERR_UNSUPPORTED_ENCODING ? "XML encoding is not supported"
	                                                          : "XML is not well-formed";
}

static void ignore_message(void *context, const char *format, ...)
{
	(void)context;
	(void)format;
}

static bool run_parser(struct reader *reader)
{
	xmlSAXHandler handlers = {
		.initialized = XML_SAX2_MAGIC,
		.internalSubset = on_doctype,
		.startElementNs = on_start_tag,
		.endElementNs = on_end_tag,
		.characters = on_text,
		.ignorableWhitespace = on_text,
		.cdataBlock = on_text,
	};

	reader->parser = xmlCreateIOParserCtxt(&handlers, reader, feed, NULL, reader,
	                                       XML_CHAR_ENCODING_NONE);
	if (!reader->parser) {
		reader->out_of_memory = true;
		return false;
	}
	/* With no DTD, NOENT does no more than turn &amp; in an attribute into its character. */
	xmlCtxtUseOptions(reader->parser, XML_PARSE_NONET | XML_PARSE_NOENT);
	bool well_formed = xmlParseDocument(reader->parser) == 0;
	reader->consumed = well_formed ? xmlByteConsumed(reader->parser) : 0;
	xmlFreeParserCtxt(reader->parser);
	return well_formed;
}

/* Faults of encoding go to the thread's handlers, not the parser's, and so by default to stderr. */
static bool run_parser_quietly(struct reader *reader)
{
	xmlStructuredErrorFunc structured = xmlStructuredError;
	void *structured_context = xmlStructuredErrorContext;
	xmlGenericErrorFunc generic = xmlGenericError;
	void *generic_context = xmlGenericErrorContext;

	xmlSetStructuredErrorFunc(reader, on_error);
	xmlSetGenericErrorFunc(NULL, ignore_message);
	bool well_formed = run_parser(reader);
	xmlSetGenericErrorFunc(generic_context, generic);
	xmlSetStructuredErrorFunc(structured_context, structured);
	return well_formed;
}

/* XML allows no white space before its declaration, but clients send some. */
static size_t leading_space(const char *bytes, size_t length)
{
	static const char utf8_mark[] = "\xef\xbb\xbf";
	size_t i = strlen(utf8_mark);

	if (length < i || memcmp(bytes, utf8_mark, i) != 0)
		i = 0;
	while (i < length && bytes[i] && strchr(" \t\r\n", bytes[i]))
		i++;
	return i;
}

/* libxml2 stops at a NUL after the root. Clients do send their string's terminator, but no more. */
static bool ends_in_padding(const char *bytes, size_t length, long consumed)
{
	for (size_t i = consumed < 0 ? 0 : (size_t)consumed; i < length; i++) {
		if (bytes[i] && !strchr(" \t\r\n", bytes[i]))
			return false;
	}
	return true;
}

int xml_parse(const struct xml_node **root, struct arena *arena, const char *bytes, size_t length,
              const char **why)
{
	static pthread_once_t initialised = PTHREAD_ONCE_INIT;
	size_t skipped = leading_space(bytes, length);
	struct xml_node *first = NULL;

	if (skipped == length) {
		*why = "XML body is empty";
		return -EBADMSG;
	}
	struct reader reader = {
		.arena = arena,
		.unread = bytes + skipped,
		.unread_length = length - skipped,
		.ends = { &first },
	};
	pthread_once(&initialised, xmlInitParser);
	bool well_formed = run_parser_quietly(&reader) &&
	                   ends_in_padding(bytes + skipped, length - skipped, reader.consumed);
	text_free(&reader.text);

	if (reader.out_of_memory || arena->failed)
		return -ENOMEM;
	if (reader.why || !well_formed || !first) {
		*why = reader.why ? reader.why : "XML is not well-formed";
		return -EBADMSG;
	}
	*root = first;
	return 0;
}

bool xml_is(const struct xml_node *node, const char *name)
{
	return str_equal_nocase(node->name, name);
}

const char *xml_attribute_value(const struct xml_node *element, const char *name)
{
	const char *value = NULL;

	for (const struct xml_attribute *each = element->attributes; each; each = each->next) {
		if (str_equal(each->name, name) && (!value || !*each->namespace))
			value = each->value;
	}
	return value;
}
