/* The loader's tables, config/mcpttd.xsd, the samples and the manual say the same. */
#include <libxml/xmlschemas.h>
#include <libxml/xpath.h>
#include <libxml/xpathInternals.h>
#include <stdlib.h>
#include <string.h>

#include "fixture.h"
#include "mcptt/base/text.h"
#include "rules.h"
#include "value.h"

#define XSD SOURCE_ROOT "/config/mcpttd.xsd"
#define IN_TYPE "/*/xs:complexType[@name='%s']//xs:"

PRINTF_LIKE(3, 4)
static void assert_matches(xmlXPathContext *xsd, size_t expected, const char *format, ...)
{
	struct text path = { 0 };
	va_list arguments;

	va_start(arguments, format);
	text_vprintf(&path, format, arguments);
	va_end(arguments);
	xmlXPathObject *found = xmlXPathEval(BAD_CAST path.data, xsd);
	assert_non_null(found);
	size_t count = (size_t)xmlXPathNodeSetGetLength(found->nodesetval);
	if (count != expected)
		fail_msg("the XSD has %zu of %s, and the loader %zu", count, path.data, expected);
	xmlXPathFreeObject(found);
	text_free(&path);
}

static void compare_keywords(xmlXPathContext *xsd, const char *element, const struct attribute *row)
{
	char path[256];
	size_t count = 0;

	/* Looked up once: within a predicate it would be, for every type of the XSD. */
	snprintf(path, sizeof(path), "string(" IN_TYPE "attribute[@name='%s']/@type)", element,
	         row->name);
	xmlXPathRegisterVariable(xsd, BAD_CAST "type", xmlXPathEval(BAD_CAST path, xsd));
	xmlXPathRegisterVariable(
		xsd, BAD_CAST "item",
		xmlXPathEval(BAD_CAST "string(/*/*[@name=$type]/*/@itemType)", xsd));
	for (const char *const *word = row->type->keywords; *word; word++, count++)
		assert_matches(xsd, 1, "/*/*[@name=$type or @name=$item]/*/*[@value='%s']", *word);
	assert_matches(xsd, count, "/*/*[@name=$type or @name=$item]/*/*");
}

static void compare_with_xsd(xmlXPathContext *xsd, const struct element *element)
{
	const char *name = element->name;
	size_t attributes = 0, children = 0;

	for (const struct attribute *row = element->attributes; row->name; row++) {
		attributes++;
		assert_matches(xsd, 1,
		               IN_TYPE
		               "attribute[@name='%s'][string(@default)='%s'][string(@use)='%s']",
		               name, row->name, row->fallback ? row->fallback : "",
		               row->required ? "required" : "");
		if (row->type->keywords)
			compare_keywords(xsd, name, row);
	}
	for (const struct element *row = element->children; row && row->name; row++) {
		children++;
		assert_matches(xsd, 1, IN_TYPE "element[@name='%s'][@type=@name]", name, row->name);
		compare_with_xsd(xsd, row);
	}
	assert_matches(xsd, attributes, IN_TYPE "attribute", name);
	assert_matches(xsd, children, IN_TYPE "element", name);
}

static void the_xsd_has_exactly_the_names_and_defaults_of_the_tables(void **state)
{
	xmlDoc *document = xmlReadFile(XSD, NULL, XML_PARSE_NONET);
	xmlXPathContext *xsd = xmlXPathNewContext(document);

	(void)state;
	assert_non_null(document);
	xmlXPathRegisterNs(xsd, BAD_CAST "xs", BAD_CAST "http://www.w3.org/2001/XMLSchema");
	compare_with_xsd(xsd, &schema_root);
	xmlXPathFreeContext(xsd);
	xmlFreeDoc(document);
}

static void the_samples_load_and_validate(void **state)
{
	static const char *const samples[] = {
		SOURCE_ROOT "/config/mcpttd.xml",
		SOURCE_ROOT "/config/documents.xml",
		SOURCE_ROOT "/config/split/participating.xml",
		SOURCE_ROOT "/config/split/controlling.xml",
	};
	xmlSchemaParserCtxt *parser = xmlSchemaNewParserCtxt(XSD);
	xmlSchema *schema = xmlSchemaParse(parser);
	xmlSchemaValidCtxt *validator = xmlSchemaNewValidCtxt(schema);

	(void)state;
	assert_non_null(schema);
	for (size_t i = 0; i < COUNT_OF(samples); i++) {
		directory_unref(assert_loaded(load_path(samples[i])));
		assert_int_equal(xmlSchemaValidateFile(validator, samples[i], 0), 0);
	}
	xmlSchemaFreeValidCtxt(validator);
	xmlSchemaFree(schema);
	xmlSchemaFreeParserCtxt(parser);
}

static char *read_manual(void)
{
	FILE *file = fopen(SOURCE_ROOT "/docs/configuration.md", "r");
	char *manual = NULL;
	size_t size = 0;

	assert_non_null(file);
	assert_true(getdelim(&manual, &size, '\0', file) > 0);
	fclose(file);
	return manual;
}

/* The section under that heading holds `wanted`. */
static void assert_documented(const char *manual, const char *heading, const char *wanted)
{
	const char *section = strstr(manual, heading);
	const char *found = section ? strstr(section, wanted) : NULL;
	const char *end = section ? strstr(section, "\n#") : NULL;

	if (!found || (end && found > end))
		fail_msg("the manual lacks \"%s\" under \"%s\"", wanted, heading);
}

static void compare_with_manual(const char *manual, const struct element *element)
{
	char heading[64], entry[128];

	snprintf(heading, sizeof(heading), "# `<%s>`", element->name);
	for (const struct attribute *row = element->attributes; row->name; row++) {
		if (row->fallback)
			snprintf(entry, sizeof(entry), "| `%s` | `%s` |", row->name, row->fallback);
		else
			snprintf(entry, sizeof(entry), "| `%s` | %s", row->name,
			         row->required ? "required" : "");
		assert_documented(manual, heading, entry);
	}
	for (const struct element *row = element->children; row && row->name; row++)
		compare_with_manual(manual, row);
}

static void the_manual_has_every_attribute_with_its_default(void **state)
{
	char *manual = read_manual();

	(void)state;
	compare_with_manual(manual, &schema_root);
	free(manual);
}

static void the_manual_has_every_action_with_its_default(void **state)
{
	const struct directory *directory = assert_loaded(load_text(WITH("<user id='sip:a@x'/>")));
	const struct user *user = directory_user(directory, "sip:a@x");
	char *manual = read_manual();
	char entry[128];

	(void)state;
	for (enum action action = 0; action < ACTION_COUNT; action++) {
		const char *otherwise = user->own_actions >> action & 1 ? "its own" : "denied";

		assert_non_null(action_names[action]);
		snprintf(entry, sizeof(entry), "| `%s` | %s |", action_names[action],
		         user_may(user, action) ? "allowed" : otherwise);
		assert_documented(manual, "# Actions", entry);
	}
	free(manual);
	directory_unref(directory);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_xsd_has_exactly_the_names_and_defaults_of_the_tables),
		cmocka_unit_test(the_samples_load_and_validate),
		cmocka_unit_test(the_manual_has_every_attribute_with_its_default),
		cmocka_unit_test(the_manual_has_every_action_with_its_default),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
