#include "mcptt/wire/mcptt_info.h"

#include <errno.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"
#include "xml.h"

#define NAMESPACE "urn:3gpp:ns:mcpttInfo:1.0"

enum {
	RELAYED_MAX = 64 * 1024 /* more would not fit in a SIP message */
};

enum field_kind {
	FIELD_STRING,
	FIELD_URI,
	FIELD_BOOLEAN, /* an enum indication; the others are strings */
	FIELD_ELEMENT,
};

struct field {
	const char *name;
	enum field_kind kind;
	const char *wrapper; /* the child of a contentType element; NULL for a plain one */
	size_t offset;
	const char *why; /* for a value that is not of its kind */
};

#define FIELD(name, kind, wrapper, member, fault)                                                  \
	{                                                                                          \
		name, kind, wrapper, offsetof(struct mcptt_info, member), "mcptt-info " name fault \
	}
#define STRING(name, wrapper, member) FIELD(name, FIELD_STRING, wrapper, member, "")
#define URI(name, member)                                                                          \
	FIELD(name, FIELD_URI, "mcpttURI", member, " is not a SIP or tel URI of at most 255 bytes")
#define BOOLEAN(name, wrapper, member)                                                             \
	FIELD(name, FIELD_BOOLEAN, wrapper, member, " is neither true nor false")

/* TS 24.379 F.1.2: mcptt-ParamsType, in its order. */
static const struct field fields[] = {
	STRING("mcptt-access-token", "mcpttString", access_token),
	STRING("session-type", NULL, session_type),
	URI("mcptt-request-uri", request_uri),
	URI("mcptt-calling-user-id", calling_user_id),
	URI("mcptt-called-party-id", called_party_id),
	URI("mcptt-calling-group-id", calling_group_id),
	BOOLEAN("required", "mcpttBoolean", required),
	BOOLEAN("emergency-ind", "mcpttBoolean", emergency_ind),
	BOOLEAN("alert-ind", "mcpttBoolean", alert_ind),
	BOOLEAN("imminentperil-ind", "mcpttBoolean", imminentperil_ind),
	BOOLEAN("broadcast-ind", NULL, broadcast_ind),
	STRING("mc-org", NULL, mc_org),
	STRING("floor-state", NULL, floor_state),
	URI("associated-group-id", associated_group_id),
	URI("originated-by", originated_by),
	FIELD("MKFC-GKTPs", FIELD_ELEMENT, NULL, mkfc_gktps, " is larger than 64 KiB"),
	STRING("mcptt-client-id", "mcpttString", client_id),
	BOOLEAN("alert-ind-rcvd", "mcpttBoolean", alert_ind_rcvd),
};

/*
 * These came with later releases, so their place is within anyExt. Some senders put them beside it.
 */
static const struct field later_fields[] = {
	STRING("ambient-listening-type", NULL, ambient_listening_type),
	STRING("release-reason", NULL, release_reason),
	STRING("request-type", NULL, request_type),
	STRING("response-type", NULL, response_type),
	BOOLEAN("affiliation-required", NULL, affiliation_required),
	BOOLEAN("multiple-devices-ind", "mcpttBoolean", multiple_devices_ind),
	URI("functional-alias-URI", functional_alias),
	URI("called-functional-alias-URI", called_functional_alias),
	BOOLEAN("call-to-functional-alias-ind", NULL, call_to_functional_alias_ind),
};

struct reader {
	struct mcptt_info info;
	struct arena *arena;
	const char *root_namespace;
	/* Apart, because the schema has anyExt last. */
	struct text unknown;
	struct text any_ext;
	const char **why;
};

static int refuse(struct reader *reader, const char *why)
{
	*reader->why = why;
	return -EBADMSG;
}

static void *member(struct mcptt_info *info, const struct field *field)
{
	return (char *)info + field->offset;
}

/* Moves the text, trimmed, to the arena. Nothing gives NULL. */
static int keep_text(struct reader *reader, const char **out, struct text *text)
{
	const char *trimmed = text->data ? str_trim(text->data) : "";

	*out = *trimmed ? arena_strdup(reader->arena, trimmed) : NULL;
	int err = text->failed || (*trimmed && !*out) ? -ENOMEM : 0;
	text_free(text);
	return err;
}

/* Whatever the sender used in place of the standard namespace becomes the standard one. */
static void print_relayed(struct text *out, const struct reader *reader,
                          const struct xml_node *element)
{
	bool is_bare_and_ours = !*element->namespace &&
	                        (xml_is(element, "anyExt") || xml_is(element, "MKFC-GKTPs"));

	xml_print(out, element, NAMESPACE, is_bare_and_ours ? "" : reader->root_namespace);
}

/* The text of the element, or of its wrapper if it has one. */
static int read_value(struct reader *reader, const char **out, const struct xml_node *element)
{
	bool encrypted = str_equal_nocase(xml_attribute_value(element, "type"), "Encrypted");
	const struct xml_node *holder = element;
	struct text text = { 0 };

	for (const struct xml_node *child = element->children; child; child = child->next) {
		encrypted |= xml_is(child, "EncryptedData");
		if (holder == element &&
		    (xml_is(child, "mcpttURI") || xml_is(child, "mcpttString") ||
		     xml_is(child, "mcpttBoolean")))
			holder = child;
	}
	if (encrypted) {
		*reader->why = "mcptt-info holds an encrypted value";
		return -ENOKEY;
	}
	for (const struct xml_node *child = holder->children; child; child = child->next) {
		if (child->text)
			text_add(&text, child->text);
	}
	return keep_text(reader, out, &text);
}

/* Of duplicates true wins: some clients add a false to every request, emergency or not. */
static int read_indication(struct reader *reader, const struct field *field,
                           const struct xml_node *element)
{
	enum indication *indication = member(&reader->info, field);
	const char *value = NULL;
	int err = read_value(reader, &value, element);

	if (err || !value)
		return err;
	if (str_equal_nocase(value, "true") || str_equal(value, "1"))
		*indication = INDICATION_TRUE;
	else if (!str_equal_nocase(value, "false") && !str_equal(value, "0"))
		return refuse(reader, field->why);
	else if (*indication == INDICATION_ABSENT)
		*indication = INDICATION_FALSE;
	return 0;
}

/* Of duplicates the first wins. */
static int read_string(struct reader *reader, const struct field *field,
                       const struct xml_node *element)
{
	const char **string = member(&reader->info, field);
	struct uri uri;

	if (*string)
		return 0;
	if (field->kind == FIELD_ELEMENT) {
		struct text xml = { 0 };

		print_relayed(&xml, reader, element);
		if (xml.length <= RELAYED_MAX)
			return keep_text(reader, string, &xml);
		text_free(&xml);
		return refuse(reader, field->why);
	}

	int err = read_value(reader, string, element);
	if (!err && *string && field->kind == FIELD_URI && !uri_parse(&uri, *string))
		return refuse(reader, field->why);
	return err;
}

/* It would be relayed unchecked, and a receiver that searches the whole tree would believe it. */
static bool hides_alias(const struct xml_node *element)
{
	for (const struct xml_node *child = element->children; child; child = child->next) {
		if (xml_is(child, "functional-alias-URI") || hides_alias(child))
			return true;
	}
	return false;
}

static int read_extension(struct reader *reader, const struct xml_node *element)
{
	if (hides_alias(element))
		return refuse(reader, "mcptt-info has a functional-alias-URI within an extension");
	print_relayed(xml_is(element, "anyExt") ? &reader->any_ext : &reader->unknown, reader,
	              element);
	if (reader->unknown.length + reader->any_ext.length > RELAYED_MAX)
		return refuse(reader, "mcptt-info extensions are larger than 64 KiB");
	return 0;
}

static bool is_foreign(const struct reader *reader, const struct xml_node *element)
{
	return *element->namespace && !str_equal(element->namespace, NAMESPACE) &&
	       !str_equal(element->namespace, reader->root_namespace);
}

static const struct field *find_field(const struct field *table, size_t count,
                                      const struct xml_node *node)
{
	for (size_t i = 0; i < count; i++) {
		if (xml_is(node, table[i].name))
			return &table[i];
	}
	return NULL;
}

/*
 * A standard name in a foreign namespace is dropped. It is not the standard's element, but if it
 * were relayed, a receiver that goes by local names might take it for the caller's identity, or
 * for a request that nobody has authorised.
 */
static int read_field(struct reader *reader, const struct field *field,
                      const struct xml_node *element)
{
	if (is_foreign(reader, element))
		return 0;
	return field->kind == FIELD_BOOLEAN ? read_indication(reader, field, element)
	                                    : read_string(reader, field, element);
}

static bool is_blank(const struct xml_node *element)
{
	for (const struct xml_node *child = element->children; child; child = child->next) {
		if (!child->text || child->text[strspn(child->text, XML_SPACE)])
			return false;
	}
	return true;
}

/* What has a member of its own is taken out, or it would be printed twice. */
static int read_any_ext(struct reader *reader, const struct xml_node *element)
{
	struct xml_node rest = *element;

	for (struct xml_node **link = &rest.children; *link;) {
		const struct field *field = find_field(later_fields, COUNT_OF(later_fields), *link);

		if (!field) {
			link = &(*link)->next;
			continue;
		}
		int err = read_field(reader, field, *link);
		if (err)
			return err;
		*link = (*link)->next;
	}
	return is_blank(&rest) ? 0 : read_extension(reader, &rest);
}

static int read_parameter(struct reader *reader, const struct xml_node *element)
{
	const struct field *field = find_field(fields, COUNT_OF(fields), element);

	if (!field)
		field = find_field(later_fields, COUNT_OF(later_fields), element);
	if (field)
		return read_field(reader, field, element);
	return xml_is(element, "anyExt") ? read_any_ext(reader, element)
	                                 : read_extension(reader, element);
}

static int read_document(struct reader *reader, const struct xml_node *root)
{
	if (!xml_is(root, "mcpttinfo"))
		return refuse(reader, "mcptt-info root element is not mcpttinfo");
	reader->root_namespace = root->namespace;
	for (const struct xml_node *params = root->children; params; params = params->next) {
		if (!xml_is(params, "mcptt-Params"))
			continue;
		for (const struct xml_node *child = params->children; child; child = child->next) {
			int err = child->text ? 0 : read_parameter(reader, child);

			if (err)
				return err;
		}
	}
	if (reader->any_ext.failed)
		return -ENOMEM;
	text_add(&reader->unknown, text_string(&reader->any_ext));
	return keep_text(reader, &reader->info.extensions, &reader->unknown);
}

int mcptt_info_parse(struct mcptt_info *out, struct arena *arena, const char *bytes, size_t length,
                     const char **why)
{
	struct reader reader = { .arena = arena, .why = why };
	struct arena tree = { 0 };
	const struct xml_node *root = NULL;

	int err = xml_parse(&root, &tree, bytes, length, why);
	if (!err)
		err = read_document(&reader, root);
	if (!err)
		*out = reader.info;
	text_free(&reader.unknown);
	text_free(&reader.any_ext);
	arena_free(&tree);
	return err;
}

/* As it is printed; NULL if absent. */
static const char *value_of(const struct mcptt_info *info, const struct field *field)
{
	static const char *const booleans[] = {
		[INDICATION_FALSE] = "false",
		[INDICATION_TRUE] = "true",
	};
	const void *value = (const char *)info + field->offset;

	if (field->kind == FIELD_BOOLEAN)
		return booleans[*(const enum indication *)value];
	return *(const char *const *)value;
}

static bool has_any(const struct mcptt_info *info, const struct field *table, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (value_of(info, &table[i]))
			return true;
	}
	return false;
}

bool mcptt_info_is_empty(const struct mcptt_info *info)
{
	return !has_any(info, fields, COUNT_OF(fields)) &&
	       !has_any(info, later_fields, COUNT_OF(later_fields)) && !info->extensions;
}

static void print_field(struct text *out, const struct field *field, const char *value)
{
	if (field->kind == FIELD_ELEMENT) {
		text_printf(out, "%s\r\n", value);
	} else if (field->wrapper) {
		text_printf(out, "<%s type=\"Normal\"><%s>", field->name, field->wrapper);
		xml_escape(out, value);
		text_printf(out, "</%s></%s>\r\n", field->wrapper, field->name);
	} else {
		xml_print_element(out, field->name, value);
	}
}

static void print_fields(struct text *out, const struct mcptt_info *info, const struct field *table,
                         size_t count)
{
	for (size_t i = 0; i < count; i++) {
		const char *value = value_of(info, &table[i]);

		if (value)
			print_field(out, &table[i], value);
	}
}

/* The schema allows one anyExt, so ours goes into the relayed one if there is any. */
static void print_extensions(struct text *out, const struct mcptt_info *info)
{
	static const char end_tag[] = "</anyExt>";
	const size_t tag_length = strlen(end_tag);
	const char *relayed = info->extensions ? info->extensions : "";
	size_t length = strlen(relayed);

	if (!has_any(info, later_fields, COUNT_OF(later_fields))) {
		if (length)
			text_printf(out, "%s\r\n", relayed);
		return;
	}
	if (length >= tag_length && str_equal(relayed + length - tag_length, end_tag))
		text_append(out, relayed, length - tag_length);
	else
		text_printf(out, "%s<anyExt>", relayed);
	print_fields(out, info, later_fields, COUNT_OF(later_fields));
	text_printf(out, "%s\r\n", end_tag);
}

void mcptt_info_print(struct text *out, const struct mcptt_info *info)
{
	text_add(out, XML_DECLARATION "<mcpttinfo xmlns=\"" NAMESPACE "\">\r\n<mcptt-Params>\r\n");
	print_fields(out, info, fields, COUNT_OF(fields));
	print_extensions(out, info);
	text_add(out, "</mcptt-Params>\r\n</mcpttinfo>");
}
