/* Why a function turns a request down. */
#pragma once

#include "mcptt/call/leg.h"

/* TS 24.379 table 4.4.2-2 */
#define WARNING_101 "101 service authorisation failed"
#define WARNING_102 "102 too many simultaneous affiliations"
#define WARNING_103 "103 maximum simultaneous MCPTT group calls reached"
#define WARNING_104 "104 isfocus not assigned"
#define WARNING_105 "105 subscription not allowed in a broadcast group call"
#define WARNING_106 "106 user not authorised to join chat group"
#define WARNING_107 "107 user not authorised to make private calls"
#define WARNING_109 "109 user not authorised to make prearranged group calls"
#define WARNING_111 "111 group call proceeded without all required group members"
#define WARNING_112                                                                                \
	"112 group call abandoned due to required group members not part of the group session"
#define WARNING_113 "113 group document does not exist"
#define WARNING_115 "115 group is disabled"
#define WARNING_116 "116 user is not part of the MCPTT group"
#define WARNING_117 "117 the group identity indicated in the request is a prearranged group"
#define WARNING_118 "118 the group identity indicated in the request is a chat group"
#define WARNING_119 "119 user is not authorised to initiate the group call"
#define WARNING_120 "120 user is not affiliated to this group"
#define WARNING_121 "121 user is not authorised to join the group call"
#define WARNING_122 "122 too many participants"
#define WARNING_123 "123 MCPTT session already exists"
#define WARNING_124 "124 maximum number of private calls reached"
#define WARNING_125 "125 user not authorised to make private call with automatic commencement"
#define WARNING_126 "126 user not authorised to make private call with manual commencement"
#define WARNING_127 "127 user not authorised to be called in private call"
#define WARNING_128 "128 isfocus already assigned"
#define WARNING_137 "137 the indicated group call does not exist"
#define WARNING_138 "138 subscription of conference events not allowed"
#define WARNING_140 "140 unable to decrypt XML content"
#define WARNING_141 "141 user unknown to the participating function"
#define WARNING_142 "142 unable to determine the controlling function"
#define WARNING_143 "143 not authorised to force auto answer"
#define WARNING_144 "144 user not authorised to call this particular user"
#define WARNING_145 "145 unable to determine called party"
#define WARNING_147 "147 user is authorized to initiate a temporary group call"
#define WARNING_148 "148 group is regrouped"
#define WARNING_149 "149 SIP INFO request pending"
#define WARNING_150 "150 invalid combinations of data received in MIME body"
#define WARNING_151 "151 user not authorised to make a private call call-back request"
#define WARNING_152 "152 user not authorised to make a private call call-back cancel request"
#define WARNING_153                                                                                \
	"153 user not authorised to call any of the users requested in the first-to-answer call"
#define WARNING_154 "154 user not authorised to make ambient listening call"
#define WARNING_155 "155 user not authorised to change user's selected group"
#define WARNING_156 "156 user not authorised to originate a first-to-answer call"
#define WARNING_159 "159 user not authorised to be called by this originating user"
#define WARNING_160 "160 user not authorised to request creation of a regroup"
#define WARNING_161 "161 user not authorised to request removal of a regroup"
#define WARNING_163 "163 the group identity indicated in the request does not exist"
#define WARNING_164 "164 maximum number of service authorizations reached"
#define WARNING_165 "165 group ID for regroup already in use"
#define WARNING_166 "166 constituent group is in an emergency call state"
#define WARNING_167 "167 call is not allowed on the preconfigured group"
#define WARNING_168 "168 alert is not allowed on the preconfigured group"
#define WARNING_169 "169 user is not authorised to remove regroup in an emergency state"
#define WARNING_201 "201 user not authorized to change the functional alias status"
#define WARNING_100(reason) "100 function not allowed due to " reason

/* The outcome of a check. A status of 0 means that it passed. */
struct refusal {
	int status;
	const char *warning; /* a constant text */
	/* For the response's mcptt-info. */
	enum indication emergency_ind;
	enum indication alert_ind;
	enum indication imminentperil_ind;
};

#define PASSED ((struct refusal){ 0 })
#define REFUSAL(code, text) ((struct refusal){ .status = (code), .warning = (text) })
#define REFUSAL_NO_MEMORY REFUSAL(500, "out of memory")
#define REFUSAL_NO_FEATURE_TAGS REFUSAL(403, "Accept-Contact lacks the MCPTT feature tags")

#define REFUSAL_UNKNOWN_ENTITY_TAG REFUSAL(412, "the entity tag is unknown")

/* TS 24.379 9.2.2.2.3: an affiliation is published for ever, or withdrawn. */
struct refusal refusal_unless_endless(const struct message *publication);
/* For an error from the media plane. */
struct refusal refusal_from_errno(int err);
struct message *refusal_message(struct refusal refusal);
/* Closes the leg that brought the request, and logs why. */
void leg_refuse(struct leg *leg, const struct message *request, struct refusal refusal);
