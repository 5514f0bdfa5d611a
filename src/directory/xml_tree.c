#include "xml_tree.h"

#include <errno.h>
#include <libxml/parser.h>
#include <string.h>
#include <utlist.h>

#include "mcptt/base/str.h"
#include "mcptt/base/text.h"
#include "xml_fault.h"
#include "xml_source.h"

static const char white_space[] = " \t\r\n";

struct reader {
	struct xml_source source;
	xmlParserCtxt *parser;
	struct arena *arena;
	struct problems *problems;
	struct xml_node *root;
	struct xml_node *open; /* the innermost element that has not ended */
	struct text text;      /* since the last start tag */
	bool undecodable;
	bool failed;
};

/* How SAX2 lays out each attribute. */
struct sax_attribute {
	const xmlChar *name, *prefix, *namespace_uri, *value, *value_end;
};

/* A place in the text of a start tag. */
struct cursor {
	const char *at;
	const char *end;
	unsigned line;
};

static unsigned current_line(const struct reader *reader)
{
	return reader->parser && reader->parser->input ? (unsigned)reader->parser->input->line : 1;
}

/* The parser is at the end of a start tag, all of which is still in its buffer. */
static struct cursor start_of_tag(const struct reader *reader)
{
	const xmlParserInput *input = reader->parser->input;
	const char *end = (const char *)input->cur;
	struct cursor cursor = { .at = end, .end = end, .line = current_line(reader) };

	while (cursor.at > (const char *)input->base && *cursor.at != '<')
		cursor.line -= *--cursor.at == '\n';
	return cursor;
}

/* Moves over the next word, which may be a quoted value. Returns whether it is that name. */
static bool pass_word(struct cursor *cursor, const char *name)
{
	const char *word = cursor->at;
	bool quoted = *word == '"' || *word == '\'';
	const char *ends = !quoted ? " \t\r\n=\"'" : *word == '"' ? "\"" : "'";

	if (!quoted && strchr(ends, *word)) {
		cursor->line += *cursor->at++ == '\n';
		return false;
	}
	for (cursor->at++; cursor->at < cursor->end && !strchr(ends, *cursor->at); cursor->at++)
		cursor->line += *cursor->at == '\n';
	cursor->at += quoted;

	size_t length = (size_t)(cursor->at - word);
	return length == strlen(name) && memcmp(word, name, length) == 0;
}

static unsigned seek_attribute(struct cursor *cursor, const char *name)
{
	while (cursor->at < cursor->end && !pass_word(cursor, name))
		;
	return cursor->line;
}

static const char *full_name(struct arena *arena, const xmlChar *prefix, const xmlChar *name)
{
	if (prefix)
		return arena_printf(arena, "%s:%s", prefix, name);
	return arena_strdup(arena, (const char *)name);
}

static bool is_schema_hint(const struct sax_attribute *attribute)
{
	return str_equal((const char *)attribute->namespace_uri,
	                 "http://www.w3.org/2001/XMLSchema-instance");
}

static void add_attribute(struct arena *arena, struct xml_node *node,
                          const struct sax_attribute *given, struct cursor *cursor)
{
	const char *name = full_name(arena, given->prefix, given->name);
	char *value = arena_copy(arena, given->value, (size_t)(given->value_end - given->value));

	if (name && value)
		node->attributes[node->attribute_count++] = (struct xml_attribute){
			.name = name, .value = str_trim(value), .line = seek_attribute(cursor, name)
		};
}

static struct xml_node *new_node(struct reader *reader, const char *name,
                                 const struct sax_attribute *given, size_t count)
{
	struct cursor cursor = start_of_tag(reader);
	struct xml_node *node = arena_alloc(reader->arena, sizeof(*node));
	struct xml_attribute *attributes = arena_alloc(reader->arena, count * sizeof(*attributes));

	if (!name || !node || !attributes)
		return NULL;
	*node = (struct xml_node){
		.name = name, .line = cursor.line, .attributes = attributes, .parent = reader->open
	};
	for (size_t i = 0; i < count; i++)
		if (!is_schema_hint(&given[i]))
			add_attribute(reader->arena, node, &given[i], &cursor);
	return node;
}

static void stop(struct reader *reader)
{
	reader->failed = true;
	xmlStopParser(reader->parser);
}

static const char *keep_namespace(struct reader *reader, const char *uri)
{
	if (reader->open && str_equal(reader->open->namespace_uri, uri))
		return reader->open->namespace_uri;
	return arena_strdup(reader->arena, uri);
}

static void on_start(void *context, const xmlChar *name, const xmlChar *prefix,
                     const xmlChar *namespace_uri, int namespace_count, const xmlChar **namespaces,
                     int attribute_count, int defaulted_count, const xmlChar **attributes)
{
	struct reader *reader = context;
	struct xml_node *node = new_node(reader, arena_strdup(reader->arena, (const char *)name),
	                                 (const void *)attributes, (size_t)attribute_count);

	(void)prefix, (void)namespace_count, (void)namespaces, (void)defaulted_count;
	if (!node) {
		stop(reader);
		return;
	}
	node->namespace_uri = keep_namespace(reader, (const char *)namespace_uri);
	text_free(&reader->text);
	if (reader->open)
		DL_APPEND(reader->open->children, node);
	else
		reader->root = node;
	reader->open = node;
}

static void on_end(void *context, const xmlChar *name, const xmlChar *prefix,
                   const xmlChar *namespace_uri)
{
	struct reader *reader = context;

	(void)name, (void)prefix, (void)namespace_uri;
	reader->open->text = "";
	if (!reader->open->children && reader->text.data)
		reader->open->text = arena_strdup(reader->arena, str_trim(reader->text.data));
	reader->open = reader->open->parent;
}

/* The parser's line is that of the end of the text. */
static void on_text(void *context, const xmlChar *text, int length)
{
	struct reader *reader = context;
	struct xml_node *node = reader->open;
	int i = 0;

	if (node && !node->children)
		text_append(&reader->text, text, (size_t)length);
	reader->arena->failed |= reader->text.failed;
	while (i < length && strchr(white_space, text[i]))
		i++;
	if (i == length || !node || node->text_line)
		return;
	node->text_line = current_line(reader);
	for (; i < length && node->text_line > node->line; i++)
		node->text_line -= text[i] == '\n';
}

/* Stopping here, before any declaration is read, is what keeps entities out. */
static void on_doctype(void *context, const xmlChar *name, const xmlChar *public_id,
                       const xmlChar *system_id)
{
	struct reader *reader = context;

	(void)name, (void)public_id, (void)system_id;
	if (!reader->failed)
		problem(reader->problems, current_line(reader),
		        "a DTD is not accepted; remove the DOCTYPE");
	stop(reader);
}

/* What follows the first fault is mostly its echo. */
static void on_error(void *context, xmlError *error)
{
	struct reader *reader = context;

	if (error->level < XML_ERR_ERROR || reader->failed)
		return;
	/* The decoder runs ahead of the parser, which will fail at the right line. */
	if (error->domain == XML_FROM_I18N || error->code == XML_IO_ENCODER) {
		reader->undecodable = true;
		return;
	}
	reader->failed = true;
	if (reader->undecodable)
		xml_fault_encoding(reader->problems, current_line(reader));
	else
		xml_fault(reader->problems, current_line(reader), error, reader->open);
}

static void ignore_message(void *context, const char *format, ...)
{
	(void)context, (void)format;
}

static void report_unreadable(struct reader *reader)
{
	problem(reader->problems, 0, "cannot read the file: %s; give a readable XML file",
	        strerror(errno));
	reader->failed = true;
}

static int on_read(void *context, char *buffer, int size)
{
	struct reader *reader = context;
	size_t length = reader->failed ? 0 : xml_source_read(&reader->source, buffer, (size_t)size);

	if (!reader->failed && ferror(reader->source.file))
		report_unreadable(reader);
	if (!reader->failed && xml_source_is_utf32(&reader->source)) {
		problem(reader->problems, 1, "UTF-32 is not accepted; save the file as UTF-8");
		reader->failed = true;
		return 0;
	}
	return (int)length;
}

static void parse(struct reader *reader)
{
	xmlSAXHandler handler = {
		.initialized = XML_SAX2_MAGIC,
		.internalSubset = on_doctype,
		.startElementNs = on_start,
		.endElementNs = on_end,
		.characters = on_text,
	};

	reader->parser = xmlCreateIOParserCtxt(&handler, reader, on_read, NULL, reader,
	                                       XML_CHAR_ENCODING_NONE);
	if (!reader->parser) {
		reader->problems->out_of_memory = true;
		return;
	}
	/* Without NOENT, SAX2 would hand &amp; over as &#38;. */
	xmlCtxtUseOptions(reader->parser, XML_PARSE_NONET | XML_PARSE_NOENT);
	if (xmlParseDocument(reader->parser) != 0 || reader->undecodable || !reader->root ||
	    reader->open) {
		/* Only bytes that it cannot decode make libxml2 give up without a parser error. */
		if (!reader->failed)
			xml_fault_encoding(reader->problems, current_line(reader));
		reader->failed = true;
	}
	xmlFreeParserCtxt(reader->parser);
}

/* Some errors bypass the parser and go to the thread's handlers, which by default print them. */
static void parse_quietly(struct reader *reader)
{
	xmlInitParser();
	xmlStructuredErrorFunc structured = xmlStructuredError;
	void *structured_context = xmlStructuredErrorContext;
	xmlGenericErrorFunc generic = xmlGenericError;
	void *generic_context = xmlGenericErrorContext;

	xmlSetStructuredErrorFunc(reader, on_error);
	xmlSetGenericErrorFunc(NULL, ignore_message);
	parse(reader);
	xmlSetGenericErrorFunc(generic_context, generic);
	xmlSetStructuredErrorFunc(structured_context, structured);
}

const struct xml_node *xml_tree_read(const char *path, struct arena *arena,
                                     struct problems *problems)
{
	struct reader reader = { .source.file = fopen(path, "re"),
		                 .arena = arena,
		                 .problems = problems };

	if (!reader.source.file) {
		report_unreadable(&reader);
		return NULL;
	}
	parse_quietly(&reader);
	fclose(reader.source.file);
	text_free(&reader.text);
	problems->out_of_memory |= arena->failed;
	return reader.failed || arena->failed ? NULL : reader.root;
}

const struct xml_node *xml_find(const struct xml_node *node, const char *name)
{
	while (node && !str_equal(node->name, name))
		node = node->next;
	return node;
}

const struct xml_attribute *xml_attribute(const struct xml_node *node, const char *name)
{
	for (size_t i = 0; i < node->attribute_count; i++)
		if (str_equal(node->attributes[i].name, name))
			return &node->attributes[i];
	return NULL;
}

const char *xml_value(const struct xml_node *node, const char *attribute_name)
{
	const struct xml_attribute *attribute = xml_attribute(node, attribute_name);

	return attribute ? attribute->value : NULL;
}

unsigned xml_line(const struct xml_node *node, const char *attribute_name)
{
	const struct xml_attribute *attribute = xml_attribute(node, attribute_name);

	return attribute ? attribute->line : node->line;
}
