/* The rules of RFC 4745, which group documents and user profiles share. */
#pragma once

#include "document.h"

#define NS_COMMON_POLICY "urn:ietf:params:xml:ns:common-policy"
#define NS_LIST_SERVICE "urn:oma:xml:poc:list-service"

/* Reads a <ruleset>, whose <actions> hold those terms. The list lasts as long as the document. */
const struct policy_rule *policy_read(const struct part *ruleset, const struct term *actions);
/* For an action: the term's place is the bit that it grants. */
term_reader policy_read_grant;
/* What the rules grant to a member of the group, or to the user of the profile. */
uint64_t policy_grants(const struct policy_rule *rules, const char *mcptt_id);
