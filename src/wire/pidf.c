#include "mcptt/wire/pidf.h"

#include <errno.h>
#include <string.h>
#include <time.h>

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"
#include "xml.h"

#define DATE_TIME "%Y-%m-%dT%H:%M:%S"
#define LAST_SECOND_OF_9999 INT64_C(253402300799)

/* The two extensions have one shape, and differ in their names. */
struct extension {
	const char *prefix, *namespace;
	const char *element, *group, *client, *p_id;
	const char *statuses[ALIAS_TAKE_OVER_POSSIBLE + 1];
	const char *bad_uri, *bad_time, *too_many;
};

static const struct extension affiliations = {
	.prefix = "mcpttPI10",
	.namespace = PIDF_MCPTT_NAMESPACE,
	.element = "affiliation",
	.group = "group",
	.client = "client",
	.p_id = "p-id",
	.statuses = { NULL, "affiliating", "affiliated", "deaffiliating" },
	.bad_uri = "PIDF affiliation group is not a SIP or tel URI",
	.bad_time = "PIDF affiliation expires is not a dateTime",
	.too_many = "PIDF has more than 1000 affiliations",
};

static const struct extension aliases = {
	.prefix = "mcpttPIFA10",
	.namespace = PIDF_ALIAS_NAMESPACE,
	.element = "functionalAlias",
	.group = "functionalAliasID",
	.client = "user",
	.p_id = "p-id-fa",
	.statuses = { NULL, "activating", "activated", "deactivating", "take-over-possible" },
	.bad_uri = "PIDF functionalAliasID is not a SIP or tel URI",
	.bad_time = "PIDF functionalAlias expires is not a dateTime",
	.too_many = "PIDF has more than 1000 functional aliases",
};

struct reader {
	const struct extension *extension;
	struct arena *arena;
	size_t affiliation_count;
	const char **why;
};

static int refuse(struct reader *reader, const char *why)
{
	*reader->why = why;
	return -EBADMSG;
}

static int keep(struct reader *reader, const char **out, const char *value)
{
	int err = xml_keep_value(out, reader->arena, value);

	return err == -EBADMSG ? refuse(reader, "PIDF holds a value of more than 255 bytes") : err;
}

/* An xs:dateTime. Without a zone it is taken as UTC. Any time before 1970 is just long past. */
static bool parse_date_time(int64_t *out, const char *text)
{
	struct tm time = { 0 };
	struct tm zone = { 0 };
	const char *rest = strptime(text, DATE_TIME, &time);

	if (rest && *rest == '.')
		rest += 1 + strspn(rest + 1, "0123456789");
	if (rest && *rest)
		rest = strptime(rest, "%z", &zone);
	if (!rest || *rest)
		return false;

	int64_t seconds = (int64_t)timegm(&time) - zone.tm_gmtoff;
	*out = seconds > 0 ? seconds : 1;
	return true;
}

/* One that a later release may add says nothing that we could act on. */
static enum affiliation_status status_named(const struct extension *extension, const char *name)
{
	for (size_t i = AFFILIATION_AFFILIATING; name && i < COUNT_OF(extension->statuses); i++) {
		if (str_equal_nocase(name, extension->statuses[i]))
			return (enum affiliation_status)i;
	}
	return AFFILIATION_NONE;
}

static int read_affiliation(struct reader *reader, struct pidf_affiliation *out,
                            const struct xml_node *element)
{
	const struct extension *extension = reader->extension;
	const char *status = NULL;
	const char *expires = NULL;
	struct uri uri;
	int err = keep(reader, &out->group, xml_attribute_value(element, extension->group));

	if (!err)
		err = keep(reader, &out->client, xml_attribute_value(element, extension->client));
	if (!err)
		err = keep(reader, &status, xml_attribute_value(element, "status"));
	if (!err)
		err = keep(reader, &expires, xml_attribute_value(element, "expires"));
	if (err)
		return err;
	if (out->group && !uri_parse(&uri, out->group))
		return refuse(reader, extension->bad_uri);
	if (expires && !parse_date_time(&out->expires, expires))
		return refuse(reader, extension->bad_time);
	out->status = status_named(extension, status);
	return 0;
}

static int read_tuple(struct reader *reader, struct pidf_tuple *out, const struct xml_node *tuple)
{
	const struct xml_node *status = xml_child(tuple, "status");
	size_t count = status ? xml_count_children(status, reader->extension->element) : 0;
	int err = keep(reader, &out->id, xml_attribute_value(tuple, "id"));

	if (err || !count)
		return err;
	reader->affiliation_count += count;
	if (reader->affiliation_count > PIDF_MAX_AFFILIATIONS)
		return refuse(reader, reader->extension->too_many);
	out->affiliations = arena_alloc(reader->arena, count * sizeof(*out->affiliations));
	if (!out->affiliations)
		return -ENOMEM;
	for (const struct xml_node *child = status->children; child && !err; child = child->next) {
		if (xml_is(child, reader->extension->element))
			err = read_affiliation(reader, &out->affiliations[out->count++], child);
	}
	return err;
}

/* The first element of that name beside the tuples, or in the status of one. */
static const struct xml_node *find_element(const struct xml_node *root, const char *name)
{
	const struct xml_node *found = xml_child(root, name);

	for (const struct xml_node *child = root->children; child && !found; child = child->next)
		found = xml_child(xml_child(child, "status"), name);
	return found;
}

static bool uses(const struct xml_node *root, const struct extension *extension)
{
	return find_element(root, extension->element) || xml_child(root, extension->p_id);
}

static bool mentions(const char *bytes, size_t length, const struct extension *extension)
{
	return memmem(bytes, length, extension->namespace, strlen(extension->namespace));
}

/* An empty list of aliases may show only in its namespace, and must not end the affiliations. */
static int choose_extension(struct reader *reader, struct pidf *out, const struct xml_node *root,
                            const char *bytes, size_t length)
{
	const char *take_over = NULL;

	if (uses(root, &aliases) && uses(root, &affiliations))
		return refuse(reader, "PIDF has both affiliations and functional aliases");
	out->of_aliases = uses(root, &aliases) || (mentions(bytes, length, &aliases) &&
	                                           !mentions(bytes, length, &affiliations));
	reader->extension = out->of_aliases ? &aliases : &affiliations;

	int err = keep(reader, &take_over, xml_text(find_element(root, "take-over")));
	out->take_over = str_equal_nocase(take_over, "true") || str_equal(take_over, "1");
	return err;
}

static int read_document(struct reader *reader, struct pidf *out, const struct xml_node *root)
{
	if (!xml_is(root, "presence"))
		return refuse(reader, "PIDF root element is not presence");
	out->tuples = arena_alloc(reader->arena,
	                          xml_count_children(root, "tuple") * sizeof(*out->tuples));
	if (!out->tuples)
		return -ENOMEM;

	int err = keep(reader, &out->entity, xml_attribute_value(root, "entity"));
	if (!err)
		err = keep(reader, &out->p_id, xml_text(xml_child(root, reader->extension->p_id)));
	for (const struct xml_node *child = root->children; child && !err; child = child->next) {
		if (xml_is(child, "tuple"))
			err = read_tuple(reader, &out->tuples[out->count++], child);
	}
	return err;
}

int pidf_parse(struct pidf *out, struct arena *arena, const char *bytes, size_t length,
               const char **why)
{
	struct reader reader = { .arena = arena, .why = why };
	struct pidf pidf = { 0 };
	struct arena tree = { 0 };
	const struct xml_node *root = NULL;

	int err = xml_parse(&root, &tree, bytes, length, why);
	if (!err)
		err = choose_extension(&reader, &pidf, root, bytes, length);
	if (!err)
		err = read_document(&reader, &pidf, root);
	if (!err)
		*out = pidf;
	arena_free(&tree);
	return err;
}

static void print_expires(struct text *out, int64_t expires)
{
	time_t seconds = (time_t)(expires < LAST_SECOND_OF_9999 ? expires : LAST_SECOND_OF_9999);
	char text[sizeof("9999-12-31T23:59:59Z")];
	struct tm time;

	if (gmtime_r(&seconds, &time) && strftime(text, sizeof(text), DATE_TIME "Z", &time))
		xml_print_attribute(out, "expires", text);
}

static void print_tuple(struct text *out, const struct extension *extension,
                        const struct pidf_tuple *tuple, bool take_over)
{
	text_add(out, "<tuple");
	xml_print_attribute(out, "id", tuple->id);
	text_add(out, ">\r\n<status>\r\n");
	for (size_t i = 0; i < tuple->count; i++) {
		const struct pidf_affiliation *affiliation = &tuple->affiliations[i];

		text_printf(out, "<%s:%s", extension->prefix, extension->element);
		xml_print_attribute(out, extension->group, affiliation->group);
		xml_print_attribute(out, extension->client, affiliation->client);
		xml_print_attribute(out, "status", extension->statuses[affiliation->status]);
		if (affiliation->expires > 0)
			print_expires(out, affiliation->expires);
		text_add(out, "/>\r\n");
	}
	if (take_over)
		text_printf(out, "<%s:take-over>true</%s:take-over>\r\n", extension->prefix,
		            extension->prefix);
	text_add(out, "</status>\r\n</tuple>\r\n");
}

void pidf_print(struct text *out, const struct pidf *pidf)
{
	const struct extension *extension = pidf->of_aliases ? &aliases : &affiliations;

	text_printf(out, XML_DECLARATION "<presence xmlns=\"" PIDF_NAMESPACE "\" xmlns:%s=\"%s\"",
	            extension->prefix, extension->namespace);
	xml_print_attribute(out, "entity", pidf->entity);
	text_add(out, ">\r\n");
	for (size_t i = 0; i < pidf->count; i++)
		print_tuple(out, extension, &pidf->tuples[i], pidf->take_over);
	if (pidf->p_id) {
		text_printf(out, "<%s:%s>", extension->prefix, extension->p_id);
		xml_escape(out, pidf->p_id);
		text_printf(out, "</%s:%s>\r\n", extension->prefix, extension->p_id);
	}
	text_add(out, "</presence>");
}
