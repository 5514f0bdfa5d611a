/* sofia-sip's headers, with the types of its callbacks' context pointers. */
#pragma once

#define NTA_AGENT_MAGIC_T struct sip_stack
#define NTA_LEG_MAGIC_T void
#define NTA_INCOMING_MAGIC_T void
#define NTA_OUTGOING_MAGIC_T void
#define NTA_RELIABLE_MAGIC_T void

struct sip_stack;

#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_mclass.h>
#include <sofia-sip/nta.h>
#include <sofia-sip/nta_stateless.h>
#include <sofia-sip/nta_tport.h>
#include <sofia-sip/sip_extra.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_parser.h>
#include <sofia-sip/sip_status.h>
#include <sofia-sip/sip_util.h>
#include <sofia-sip/sofia_features.h>
#include <sofia-sip/su_log.h>
#include <sofia-sip/su_tagarg.h>
#include <sofia-sip/tport.h>

/* The tags that put a draft into a message. */
#define DRAFT_TAGS(draft)                                                                          \
	TAG_IF((draft)->headers.length, SIPTAG_HEADER_STR((draft)->headers.data)),                 \
		TAG_IF((draft)->body.length, SIPTAG_CONTENT_TYPE_STR((draft)->content_type.data)), \
		TAG_IF((draft)->body.length, SIPTAG_PAYLOAD(DRAFT_PAYLOAD(draft)))

/* Not SIPTAG_PAYLOAD_STR, which would end a binary part at its first NUL. */
#define DRAFT_PAYLOAD(draft)                                                                       \
	(&(sip_payload_t){ .pl_common = { { .h_class = sip_payload_class } },                      \
	                   .pl_data = (draft)->body.data,                                          \
	                   .pl_len = (draft)->body.length })
