#include "mcptt/wire/conference_info.h"

#include <inttypes.h>

#include "xml.h"

void conference_info_begin(struct text *out, const char *group_id, uint32_t version,
                           size_t user_count)
{
	text_add(out, XML_DECLARATION
	         "<conference-info xmlns=\"urn:ietf:params:xml:ns:conference-info\" entity=\"");
	xml_escape(out, group_id);
	text_printf(out,
	            "\" state=\"full\" version=\"%" PRIu32
	            "\">\r\n<conference-state><user-count>%zu</user-count></"
	            "conference-state>\r\n<users>\r\n",
	            version, user_count);
}

void conference_info_add_user(struct text *out, const char *mcptt_id)
{
	if (out->length >= CONFERENCE_INFO_MAX)
		return;
	text_add(out, "<user entity=\"");
	xml_escape(out, mcptt_id);
	text_add(out, "\"><endpoint entity=\"");
	xml_escape(out, mcptt_id);
	text_add(out, "\"><status>connected</status></endpoint></user>\r\n");
}

void conference_info_end(struct text *out)
{
	text_add(out, "</users>\r\n</conference-info>");
}
