#include "attribute.h"

#include <string.h>

#include "advice.h"
#include "mcptt/base/str.h"
#include "mcptt/directory/duration.h"
#include "value.h"

static const char white_space[] = " \t\r\n";

static void report(const struct item *item, unsigned line, struct text *message)
{
	problem(item->problems, line, "<%s> %s", item->node->name, text_string(message));
	item->problems->out_of_memory |= message->failed;
	text_free(message);
}

static void write_accepted(struct text *out, const struct attribute *attribute, const char *given)
{
	const struct value_type *type = attribute->type;

	if (type->keywords) {
		struct advice advice = { 0 };

		for (size_t i = 0; type->keywords[i]; i++)
			advice_offer(&advice, type->keywords[i]);
		advice_write(&advice, given, out);
		return;
	}
	text_printf(out, "; give %s", type->accepted);
	if (type->range == RANGE_NUMBER) {
		text_printf(out, " from %u to %u", attribute->min, attribute->max);
	} else if (type->range == RANGE_DURATION) {
		text_add(out, " from ");
		duration_write(out, attribute->min);
		text_add(out, " to ");
		duration_write(out, attribute->max);
		text_add(out, ", with its unit (ms, s, m or h) or in the form PT30S");
	}
}

static void report_value(const struct item *item, const struct value *value)
{
	const struct attribute *attribute = value->attribute;
	struct text message = { 0 };
	bool reserved = keyword_find(attribute->type->reserved_keywords, value->text) >= 0;

	if (attribute->type->secret)
		text_printf(&message, "%s: the value", attribute->name);
	else
		text_printf(&message, "%s: " QUOTED, attribute->name, value->text);
	text_add(&message, reserved ? " is not supported by this version" : " is not accepted");
	write_accepted(&message, attribute, reserved ? "" : value->text);
	report(item, xml_line(item->node, attribute->name), &message);
}

static void report_missing(const struct item *item, const struct attribute *attribute)
{
	struct text message = { 0 };

	text_printf(&message, "needs the attribute %s", attribute->name);
	write_accepted(&message, attribute, "");
	report(item, item->node->line, &message);
}

static bool read_value(const struct item *item, const struct value *value)
{
	bool good = value->attribute->type->read(value);

	if (!good)
		report_value(item, value);
	return good;
}

static size_t count_words(const char *text)
{
	size_t count = 0;

	for (; *(text += strspn(text, white_space)); text += strcspn(text, white_space))
		count++;
	return count;
}

static bool read_words(const struct item *item, struct value value, char *words)
{
	struct string_list *strings = NULL;
	bool good = true;
	char *rest;

	if (value.attribute->type->list == LIST_OF_STRINGS) {
		strings = value.field;
		strings->items = arena_alloc(value.arena, count_words(words) * sizeof(char *));
		if (!strings->items)
			return false;
	}
	for (; (value.text = strtok_r(words, white_space, &rest)); words = NULL) {
		if (strings)
			value.field = &strings->items[strings->count++];
		good &= read_value(item, &value);
	}
	return good;
}

static void read_list(const struct item *item, const struct value *value)
{
	const struct attribute *attribute = value->attribute;

	if (*value->text == '\0') {
		if (attribute->required || attribute->fallback)
			report_value(item, value);
		return;
	}
	char *words = arena_strdup(value->arena, value->text);
	if (!words || !read_words(item, *value, words))
		memset(value->field, 0, attribute->size);
}

static struct value value_for(const struct item *item, const struct attribute *attribute,
                              const char *text)
{
	return (struct value){
		.attribute = attribute,
		.text = text,
		.field = (char *)item->record + attribute->offset,
		.arena = &item->snapshot->arena,
		.file = item->problems->file,
	};
}

void attribute_read(const struct item *item, const struct attribute *attribute)
{
	const char *given = xml_value(item->node, attribute->name);
	struct value value = value_for(item, attribute, given ? given : attribute->fallback);

	if (!value.text) {
		if (attribute->required)
			report_missing(item, attribute);
	} else if (attribute->type->list != LIST_NONE) {
		read_list(item, &value);
	} else {
		read_value(item, &value);
	}
}

static void check_known(const struct item *item, const struct attribute *table,
                        const struct xml_attribute *given)
{
	struct advice advice = { 0 };
	struct text message = { 0 };

	for (const struct attribute *row = table; row->name; row++) {
		if (str_equal(row->name, given->name))
			return;
		advice_offer(&advice, row->name);
	}
	text_printf(&message, "has an unknown attribute " QUOTED, given->name);
	advice_write(&advice, given->name, &message);
	report(item, given->line, &message);
}

void attributes_read(const struct item *item, const struct attribute *table)
{
	for (size_t i = 0; i < item->node->attribute_count; i++)
		check_known(item, table, &item->node->attributes[i]);
	for (const struct attribute *row = table; row->name; row++)
		attribute_read(item, row);
}

void attribute_read_text(const struct item *item, const struct attribute *attribute,
                         const char *text)
{
	struct attribute renamed = *attribute;
	struct value value = value_for(item, &renamed, text);

	renamed.name = "value";
	read_value(item, &value);
}

void attributes_default(const struct item *item, const char *element_name, void *record)
{
	struct xml_node empty = { .name = element_name };
	struct item blank = *item;

	blank.node = &empty;
	blank.record = record;
	for (const struct attribute *row = schema_attributes(element_name); row->name; row++)
		if (row->fallback)
			attribute_read(&blank, row);
}

void attributes_default_plain(const char *element_name, void *record)
{
	for (const struct attribute *row = schema_attributes(element_name); row->name; row++) {
		const struct value value = {
			.attribute = row,
			.text = row->fallback,
			.field = (char *)record + row->offset,
		};

		if (row->fallback)
			row->type->read(&value);
	}
}
