/*
 * What travels on a leg, as parsed values: an invitation, a response, an offer or a release. A
 * message is written once and then shared. One that is derived from another starts as its copy, so
 * a function changes only what its clause says, and the rest goes on.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "mcptt/base/arena.h"
#include "mcptt/sip/destination.h"
#include "mcptt/wire/floor_request.h"
#include "mcptt/wire/mcptt_info.h"
#include "mcptt/wire/multipart.h"
#include "mcptt/wire/pidf.h"
#include "mcptt/wire/poc_settings.h"
#include "mcptt/wire/regroup.h"
#include "mcptt/wire/resource_list.h"
#include "mcptt/wire/sdp.h"

enum {
	MESSAGE_MAX_WARNINGS = 4,
	MESSAGE_MAX_BASES = 3,
};

/* RFC 5373 */
enum answer_mode {
	ANSWER_MODE_ABSENT,
	ANSWER_MODE_AUTO,
	ANSWER_MODE_MANUAL,
};

/* RFC 4964 */
enum answer_state {
	ANSWER_STATE_ABSENT,
	ANSWER_STATE_UNCONFIRMED,
	ANSWER_STATE_CONFIRMED,
};

/* Which release policy has ended a call (TS 24.379 6.3.8), if this server knows. */
enum ending {
	ENDING_OTHER,
	ENDING_INACTIVITY,
	ENDING_ALONE,
	ENDING_TOO_FEW_AFFILIATED,
	ENDING_TIME_LIMIT,
};

/* Whose session it is, and so the first letter of its token. */
enum session_kind {
	SESSION_OF_CONTROLLER = 'c',
	SESSION_PRE_ESTABLISHED = 's',
	SESSION_FOR_CLIENTS = 'p', /* a participating function's name for a controller's */
};

/* The part of a session identity that tells one call from another (TS 24.379 4.5). */
struct session_token {
	char text[17];
};

/* Names one state of a publication (RFC 3903). */
struct entity_tag {
	char text[17];
};

/* What a leg is for. */
enum method {
	METHOD_INVITE,
	METHOD_SUBSCRIBE,
	/* The leg of any other is closed with the response. */
	METHOD_REGISTER,
	METHOD_PUBLISH,
	METHOD_MESSAGE,
	METHOD_REFER,
	METHOD_OPTIONS, /* only ours, to keep a NAT open */
};

enum event_package {
	EVENT_NONE,
	EVENT_POC_SETTINGS,
	EVENT_PRESENCE,
	EVENT_CONFERENCE,
};

/* A number of seconds in a header. 4294967295 is common. */
struct seconds {
	bool present;
	uint32_t value;
};

#define EXPIRES_NEVER ((struct seconds){ true, UINT32_MAX })

/* Where a message came from, if it came by SIP. */
struct origin {
	bool trusted; /* else `asserted_identity` is that of the user whom digest has proved */
	struct address source;
	const char *flow; /* see sip_received_flow() */
	bool behind_nat;
};

/* One Contact of a REGISTER, or of its 200. */
struct contact {
	const char *uri;
	const char *instance;   /* +sip.instance, without its quotes and brackets; may be NULL */
	struct seconds expires; /* the parameter, else the Expires header */
	bool has_feature_tags;  /* +g.3gpp.mcptt */
};

struct registration {
	const char *public_id; /* To */
	const struct contact *contacts;
	size_t contact_count;
	bool remove_all;  /* Contact: * */
	const char *path; /* the value of all Path headers */
	uint32_t cseq;
	/*
	 * A core's third-party REGISTER (TS 24.379 7.3.2): the contact is the core, and the
	 * message's `info` and `client` are those of the client's own REGISTER, if that is
	 * enclosed.
	 */
	bool third_party;
	const struct contact *client;
};

/*
 * What a REFER asks (TS 24.379 6.2.4.2, 10.1.1.2.2.1). The rest is in the message, as in an INVITE:
 * the URIs without their header fields are its recipients, and the first one's header fields and
 * bodies are its own.
 */
struct referral {
	/* If it names one of our session identities, and no recipient. */
	struct session_token session;
	bool leaves; /* method=BYE */
};

/* Absent strings are NULL. The members are grouped for the reader, not for their size. */
struct message { /* NOLINT(clang-analyzer-optin.performance.Padding) */
	struct arena arena;
	unsigned references;
	const struct message *bases[MESSAGE_MAX_BASES]; /* whose memory this one points into */
	struct origin origin;

	/* Of the request that opens a leg. */
	enum method method;
	const char *call_id;     /* names the call in the logs of every server it crosses */
	const char *sip_call_id; /* of the request that brought it to this server */
	struct sip_destination destination; /* from SIP, only `target` is set */
	const struct route *branches;       /* in its place, on the way to FUNCTION_FORK */
	size_t branch_count;
	struct session_token target_session; /* if it is addressed to a session of ours */
	/* Of an INVITE from SIP: the Replaces value that names its dialog to the peer. */
	const char *dialog_id;
	const char *our_contact; /* of the same: our Contact URI in that dialog, without `gr` */
	const char *replaces;
	bool silent; /* the callee must not be alerted: Alert-Info <file:///dev/null> */
	struct referral referral;
	bool from_this_server; /* a function of ours wrote it */
	bool has_feature_tags; /* both, in Accept-Contact */
	unsigned max_forwards;
	enum answer_mode answer_mode;
	enum answer_mode priv_answer_mode;
	enum event_package event;
	struct resource_list recipients;
	const char *access_token; /* from mcptt-info; never sent on */
	const char *tuple_filter; /* of a subscription to presence */

	/* Of a response or a release. */
	int status;
	const char *cause;       /* for the log */
	bool answered_elsewhere; /* of a release: the user has not missed the call */
	bool names_holder;       /* of a 300: the one redirection that goes on to the caller */
	enum ending ending;
	enum answer_state answer_state;
	const char *warnings[MESSAGE_MAX_WARNINGS];
	const char *refused_group; /* of a 403: `recipients` are its members (RFC 5318) */

	struct seconds expires; /* in a 423, Min-Expires */
	const char *entity_tag; /* SIP-If-Match in a request, SIP-ETag in a response */
	const struct registration *registration; /* of a REGISTER and its 200 */
	const char *resource_priority;
	const char *asserted_identity;
	bool privacy;               /* its sender is not to be named to other users (RFC 3323) */
	bool may_release_listening; /* Feature-Caps: +g.3gpp.mcptt.ambient-listening-call-release */
	/* Of an offer: a user must answer it, so it may take as long as an invitation. */
	bool rings;
	bool is_focus;
	const char *contact;          /* from SIP, of a focus or a 3xx */
	struct session_token session; /* goes into our Contact, with `isfocus` or not */
	const struct sdp *sdp;
	struct address learn_media_from; /* the host of a writer behind NAT, or "none" */
	bool holds_dock;                 /* else a base holds `dock` */
	struct dock *dock; /* the SDP's writer is a client in this pre-established session */
	struct mcptt_info info;
	const struct pidf *presence;
	const struct poc_settings *settings;
	const struct regroup *regroup;
	const struct floor_request *floor_request; /* of a notification in a call */
	const struct body_part *other_parts;       /* relayed unread */
	size_t other_part_count;
};

/*
 * These give NULL when memory runs out. The legs take a NULL message, or one whose arena has
 * failed, as a reason to break, so a writer need not check each step.
 */
struct message *message_new(int status);
struct message *message_derive(const struct message *base);
/* `cause` and `warning` are constant texts, or NULL. */
struct message *message_refusal(int status, const char *warning, const char *cause);

/* The release of a call by a policy. `cause` is a constant text. */
struct message *message_ending(enum ending ending, const char *cause);

/* A request that this server makes up, in the name of one of its PSIs. */
struct message *message_request(enum method method, const char *psi);

/* The 200 to a PUBLISH. */
struct message *message_published(const struct message *request, const struct entity_tag *tag);

/* Keeps `base` alive for as long as `message`, which points into it. */
void message_borrow(struct message *message, const struct message *base);
/* Both accept NULL. */
const struct message *message_ref(const struct message *message);
void message_unref(const struct message *message);
/* Makes `*slot` hold a reference to `message`, instead of to what it held. */
void message_keep(const struct message **slot, const struct message *message);

/* Whether a focus of this server wrote it, so that its SDP rightly names our own ports. */
bool message_is_from_our_focus(const struct message *message);
const char *message_new_call_id(struct message *request);
/* The first of `other_parts` that has that type, or NULL. */
const struct body_part *message_other_part(const struct message *message, const char *type);
void message_add_warning(struct message *message, const char *warning);
void session_token_make(struct session_token *token, enum session_kind kind);
void entity_tag_make(struct entity_tag *tag);
