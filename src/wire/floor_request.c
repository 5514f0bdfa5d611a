#include "mcptt/wire/floor_request.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "mcptt/base/str.h"
#include "mcptt/wire/uri.h"
#include "xml.h"

/* After the first error it reads nothing more. */
struct reader {
	struct arena *arena;
	const char **why;
	int err;
};

static void refuse(struct reader *reader, const char *fault)
{
	if (reader->err)
		return;
	*reader->why = fault;
	reader->err = -EBADMSG;
}

/* NULL if the element is absent or empty. */
static const char *read_value(struct reader *reader, const struct xml_node *element)
{
	const char *value = NULL;

	if (reader->err)
		return NULL;
	if (xml_is_encrypted(element)) {
		*reader->why = "mcptt-floor-request holds an encrypted value";
		reader->err = -ENOKEY;
		return NULL;
	}
	reader->err = xml_keep_value(&value, reader->arena, xml_inner_text(element));
	if (reader->err == -EBADMSG)
		*reader->why = "mcptt-floor-request holds a value of more than 255 bytes";
	return value;
}

/* 0 if the element is absent or empty. */
static uint32_t read_number(struct reader *reader, const struct xml_node *element, uint32_t most,
                            const char *fault)
{
	const char *digits = read_value(reader, element);
	uint32_t number = 0;

	if (digits && !str_to_u32(digits, strlen(digits), most, &number))
		refuse(reader, fault);
	return number;
}

/* Each function on the way adds a reference, so the last is the sender's (TS 24.380 8.2.3.13). */
static void read_track_info(struct reader *reader, struct floor_request *out,
                            const struct xml_node *track_info)
{
	out->queueing = read_number(reader, xml_child(track_info, "queueing-capability"), 1,
	                            "mcptt-floor-request queueing-capability is neither 0 nor 1");
	out->participant_type = read_value(reader, xml_child(track_info, "participant-type"));
	for (const struct xml_node *child = track_info->children; child; child = child->next) {
		if (xml_is(child, "floor-participant-reference"))
			out->reference =
				read_number(reader, child, UINT32_MAX,
			                    "mcptt-floor-request floor-participant-reference "
			                    "is not a number of 32 bits");
	}
}

/* TS 24.379 F.5.2 */
static void read_document(struct reader *reader, struct floor_request *out,
                          const struct xml_node *root)
{
	struct uri uri;

	if (!xml_is(root, "mcptt-floor-request"))
		refuse(reader, "mcptt-floor-request root element is not mcptt-floor-request");

	const char *type = read_value(reader, xml_child(root, "floor-type"));
	out->dual = str_equal_nocase(type, "dual");
	if (type && !out->dual && !str_equal_nocase(type, "general"))
		refuse(reader, "mcptt-floor-request floor-type is neither general nor dual");
	out->ssrc = read_number(reader, xml_child(root, "ssrc"), UINT32_MAX,
	                        "mcptt-floor-request ssrc is not a number of 32 bits");
	out->priority = (uint8_t)read_number(
		reader, xml_child(root, "floor-priority"), UINT8_MAX,
		"mcptt-floor-request floor-priority is not a number of 8 bits");
	out->user_id = read_value(reader, xml_child(root, "user-id"));
	if (!uri_parse(&uri, out->user_id))
		refuse(reader, "mcptt-floor-request user-id is missing, or not a SIP or tel URI");
	read_track_info(reader, out, xml_child_or_self(root, "track-info"));
	out->indicator = (uint16_t)read_number(
		reader, xml_child(root, "floor-indicator"), UINT16_MAX,
		"mcptt-floor-request floor-indicator is not a number of 16 bits");
}

int floor_request_parse(struct floor_request *out, struct arena *arena, const char *bytes,
                        size_t length, const char **why)
{
	struct reader reader = { .arena = arena, .why = why };
	struct floor_request request = { 0 };
	struct arena tree = { 0 };
	const struct xml_node *root = NULL;

	reader.err = xml_parse(&root, &tree, bytes, length, why);
	if (!reader.err)
		read_document(&reader, &request, root);
	if (!reader.err)
		*out = request;
	arena_free(&tree);
	return reader.err;
}

static void print_number(struct text *out, const char *name, uint32_t number)
{
	text_printf(out, "<%s>%" PRIu32 "</%s>\r\n", name, number, name);
}

void floor_request_print(struct text *out, const struct floor_request *request)
{
	text_add(out, XML_DECLARATION
	         "<mcptt-floor-request xmlns=\"urn:3gpp:ns:mcpttFloorRequest:1.0\">\r\n");
	xml_print_element(out, "floor-type", request->dual ? "dual" : "general");
	print_number(out, "ssrc", request->ssrc);
	print_number(out, "floor-priority", request->priority);
	xml_print_element(out, "user-id", request->user_id);
	text_add(out, "<track-info>\r\n");
	print_number(out, "queueing-capability", request->queueing);
	xml_print_element(out, "participant-type",
	                  request->participant_type ? request->participant_type : "");
	print_number(out, "floor-participant-reference", request->reference);
	text_add(out, "</track-info>\r\n");
	print_number(out, "floor-indicator", request->indicator);
	text_add(out, "</mcptt-floor-request>");
}
