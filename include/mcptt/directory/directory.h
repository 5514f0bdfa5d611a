/*
 * The configuration as one immutable snapshot. Whoever keeps a pointer into it holds a reference.
 * Times are in milliseconds. A limit of 0 means no limit. Every URI has passed uri_parse(), and
 * look-ups take any spelling of an identity (uri_key()).
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "mcptt/base/address.h"

struct string_list {
	size_t count;
	const char **items;
};

enum transport {
	TRANSPORT_UDP = 1,
	TRANSPORT_TCP = 2,
	TRANSPORT_TLS = 4,
};

struct listen_config {
	struct address address;   /* with the port */
	struct address advertise; /* with the port; `address` unless configured */
	unsigned transports;      /* of enum transport */
};

enum digest_algorithm {
	DIGEST_MD5 = 1,
	DIGEST_SHA_256 = 2,
};

/* Paths of PEM files that could be read at load. */
struct tls_config {
	const char *certificate; /* with its chain; NULL without <tls> */
	const char *key;
	const char *authorities; /* those that peers' certificates must come from */
};

struct sip_config {
	struct listen_config *listeners;
	size_t listener_count;
	struct network *trusted;
	size_t trusted_count;
	uint32_t udp_mtu; /* 0: never switch to TCP */
	uint32_t t1;
	uint32_t ring_timeout;
	uint32_t session_expires; /* a multiple of 1000, like min_se */
	uint32_t min_se;
	const char *realm;          /* the domain unless configured */
	unsigned digest_algorithms; /* of enum digest_algorithm */
	uint32_t nonce_lifetime;
	uint32_t dscp;
	uint32_t probe_interval; /* between checks that a party of a group call is there; 0: none */
	uint32_t keep_alive;     /* between our pings to a client behind NAT; 0: none */
	struct tls_config tls;
};

struct media_config {
	struct {
		struct address address;
		struct address advertise; /* `address` unless configured */
	} interfaces[2];                  /* at most one of each family */
	size_t interface_count;
	uint16_t first_port;
	uint16_t last_port;
	uint32_t workers; /* 0: one for each processor */
	uint32_t dscp;
	uint32_t floor_dscp;
	struct string_list codecs; /* upper case: an offer must have one of them */
};

struct admin_config {
	bool enabled;
	struct address address; /* with the port */
	const char *token;      /* may be NULL on loopback */
};

struct store_config {
	const char *file; /* NULL without <store> */
	/* REGISTER and PUBLISH get their 200 though what they changed could not be written. */
	bool accept_unstored;
};

struct participating_config {
	bool enabled;
	struct string_list psis; /* at least one; with an IWF, even if this is not enabled */
	struct string_list terminating_psis;     /* take nothing but terminating requests */
	struct string_list pre_established_psis; /* empty: no pre-established sessions */
	uint32_t t55, t56, c55, c56;
	bool anchor_speech;
	uint32_t min_registration; /* whole seconds, like max_registration */
	uint32_t max_registration;
	uint32_t affiliation_probe; /* between checks that a peer still holds our affiliations */
	bool strict;                /* demand the Accept-Contact feature tags */
};

struct controlling_config {
	bool enabled;
	struct string_list psis; /* at least one */
	bool strict;
	uint32_t private_max_duration; /* with floor control */
	uint32_t private_max_duration_duplex;
	uint32_t private_hang_time;    /* T4; 0: no timer */
	uint32_t emergency_time_limit; /* TNG2; 0: no timer, like the next */
	uint32_t private_emergency_timeout;
	uint32_t speech_buffer; /* 0: a caller is never answered unconfirmed */
	uint32_t unconfirmed_after;
};

struct non_controlling_config {
	bool enabled;            /* only together with the controlling function */
	struct string_list psis; /* at least one */
};

struct iwf_config {
	bool enabled;
	const char *psi;  /* as written; it is among the participating function's too */
	uint32_t workers; /* 0: one for each processor */
	const char *keys; /* a folder, or NULL */
	uint32_t vox_threshold, vox_hang_time; /* for radios that have none of their own */
};

/* How a radio asks for the floor. */
struct push_to_talk {
	enum ptt_mode {
		PTT_VOX,
		PTT_DTMF,
	} mode;
	uint32_t vox_threshold; /* in dB below full scale */
	uint32_t vox_hang_time;
};

/* Values of Resource-Priority, such as mcpttp.15, in lower case (RFC 4412 3.1). */
struct resource_priority_config {
	const char *normal;
	const char *imminent_peril;
	const char *emergency;
};

struct floor_config {
	uint32_t t1, t2, t3, t7, t8, t11, t12, t20;
	uint32_t t4; /* of private calls, and the default hang-time of groups; 0: no timer */
	uint32_t c7, c20;
	uint32_t priority_levels; /* 4 to 256: mc_priority is at most this (TS 24.380 14.3.3) */
	uint32_t pre_empt_from;   /* 256: no priority pre-empts */
	uint32_t queue_depth;     /* 0: mc_queueing is not negotiated */
};

/* The TS 24.484 actions of a user profile. */
enum action {
	ALLOW_PRIVATE_CALL,
	ALLOW_PRIVATE_CALL_TO_ANY_USER,
	ALLOW_PRIVATE_CALL_PARTICIPATION,
	ALLOW_TO_RECEIVE_PRIVATE_CALL_FROM_ANY_USER,
	ALLOW_AUTOMATIC_COMMENCEMENT,
	ALLOW_MANUAL_COMMENCEMENT,
	ALLOW_FORCE_AUTO_ANSWER,
	ALLOW_PREARRANGED_GROUP_CALL, /* ours: the local policy behind warning 109 */
	ALLOW_EMERGENCY_GROUP_CALL,
	ALLOW_CANCEL_GROUP_EMERGENCY,
	ALLOW_EMERGENCY_PRIVATE_CALL,
	ALLOW_CANCEL_PRIVATE_EMERGENCY_CALL,
	ALLOW_IMMINENT_PERIL_CALL,
	ALLOW_CANCEL_IMMINENT_PERIL,
	ALLOW_ACTIVATE_EMERGENCY_ALERT,
	ALLOW_CANCEL_EMERGENCY_ALERT,
	ALLOW_REQUEST_FIRST_TO_ANSWER_CALL,
	ALLOW_REQUEST_AFFILIATED_GROUPS,
	ALLOW_REQUEST_TO_AFFILIATE_OTHER_USERS,
	ALLOW_REGROUP,
	ALLOW_REQUEST_REMOTE_INITIATED_AMBIENT_LISTENING,
	ALLOW_REQUEST_LOCALLY_INITIATED_AMBIENT_LISTENING,
	ALLOW_REQUEST_PRIVATE_CALL_CALL_BACK,
	ALLOW_CANCEL_PRIVATE_CALL_CALL_BACK,
	ALLOW_TAKEOVER_FUNCTIONAL_ALIAS_OTHER_USER,
	ALLOW_CALL_TRANSFER,
	ALLOW_CALL_FORWARDING,
	ALLOW_ADHOC_GROUP_CALL,
	ACTION_COUNT,
};

struct user {
	const char *id;
	const char *public_id; /* `id` unless configured */
	const char *contact;   /* reachable and authorised without REGISTER; may be NULL */
	const char *password;  /* these four may be NULL */
	const char *ha1_md5;   /* lower-case hex */
	const char *ha1_sha_256;
	const char *token;
	bool disabled; /* by its profile: it cannot be authorised */
	bool manual_answer;
	uint64_t actions;     /* see user_may() */
	uint64_t own_actions; /* see user_may_for_itself() */
	struct string_list private_call_list;
	struct string_list incoming_private_call_list;
	struct string_list remote_group_selection_list; /* whose selected group it may change */
	struct string_list activatable_aliases;         /* FunctionalAliasList; empty: any */
	uint32_t max_private_calls;
	uint32_t max_group_calls;                 /* N6 */
	uint32_t max_affiliations;                /* N2 */
	uint32_t max_clients;                     /* simultaneous authorisations; never 0 */
	struct string_list affiliable_groups;     /* MCPTTGroupInfo; empty: any */
	struct string_list implicit_affiliations; /* ImplicitAffiliations */
	/* The groups here in which it is affiliated="true". */
	struct string_list initial_affiliations;
	const char *organisation; /* any text; may be NULL */
	/* Each is the only target that the user may name, or NULL if the client chooses. */
	const char *emergency_group;
	const char *imminent_peril_group;
	const char *alert_group;
	const char *emergency_recipient; /* of an emergency private call */

	bool radio;  /* it is homed in the IWF; only then do the next two count */
	bool secure; /* the private calls that it places */
	struct push_to_talk push_to_talk;
};

enum group_type {
	GROUP_PREARRANGED,
	GROUP_CHAT,
	GROUP_TEMPORARY, /* its members are its constituent groups, at least one */
};

struct member {
	const char *id;
	bool is_group;    /* a constituent of a temporary group */
	uint8_t priority; /* 0 unless configured */
	bool affiliated;
	bool receive_only;
	bool may_initiate;
	bool may_join;
	bool may_declare_emergency;
	bool may_declare_imminent_peril;
	bool may_alert;
	bool may_watch_roster;     /* the conference event */
	bool required;             /* call set-up waits for its answer */
	bool affiliation_required; /* no call starts unless it is affiliated */
	bool multi_talker;         /* may be one of several talkers */
};

/* What becomes of a call when TNG1 ends before the required members have answered. */
enum required_action {
	REQUIRED_PROCEED,
	REQUIRED_ABANDON,
};

struct group {
	const char *id;
	enum group_type type;
	bool disabled;
	bool preconfigured_only;
	const char *regrouped_to; /* the temporary group that takes its calls, or NULL */
	uint32_t hang_time;       /* T4; 0: no timer */
	uint32_t max_duration;    /* TNG3 */
	uint32_t max_participants;
	uint32_t min_affiliated;
	uint32_t min_to_start;     /* answers; at least 1 */
	uint32_t required_timeout; /* TNG1; never 0 */
	enum required_action required_action;
	/* The state clears itself after it; 0: no timer, like the next. */
	uint32_t emergency_timeout;
	uint32_t imminent_peril_timeout;
	uint32_t max_talkers; /* at least 1; above 1, neither of the next two is set */
	bool audio_cut_in;
	bool dual_floor; /* never with audio_cut_in */
	bool ends_with_originator;
	struct string_list preferred_codecs; /* upper case, the best first; empty: no preference */
	/* Off the network. "None" and 0 unless configured. */
	struct address multicast;
	uint32_t multicast_speech_port, multicast_floor_port;
	struct member *members; /* in the file's order */
	size_t member_count;
};

/* A functional alias that our controlling function owns. */
struct alias {
	const char *id;
	uint32_t max_activations; /* at least 1 */
	bool take_over;
	struct string_list holders; /* the users who may activate it */
};

/* How far a partner system may draw on our groups (TS 24.379 10.1.1.5.2.2). */
enum mutual_aid {
	MUTUAL_AID_NONE,
	MUTUAL_AID_UNTRUSTED, /* it is not told their members */
	MUTUAL_AID_TRUSTED,
};

struct peer {
	const char *domain;        /* lower case */
	const char *address;       /* a SIP URI: the next hop */
	const char *participating; /* up to two of the three PSIs may be NULL */
	const char *controlling;
	const char *non_controlling;
	enum mutual_aid mutual_aid;
};

struct directory {
	const char *domain; /* lower case */
	struct sip_config sip;
	struct media_config media;
	struct admin_config admin;
	struct store_config store;
	const char *call_records; /* the file that they are appended to, or NULL */
	struct participating_config participating;
	struct controlling_config controlling;
	struct non_controlling_config non_controlling;
	struct iwf_config iwf;
	struct floor_config floor;
	struct resource_priority_config resource_priority;
	size_t user_count;
	size_t group_count;
	size_t peer_count;
};

/*
 * NULL after writing every problem to `problems`, each as "FILE:LINE: what is wrong, and what is
 * accepted". Warnings go there too, as "FILE:LINE: warning: ...", and do not fail the load.
 */
const struct directory *directory_load(const char *path, FILE *problems);
const struct directory *directory_ref(const struct directory *directory);
/* Accepts NULL. */
void directory_unref(const struct directory *directory);

/* Each takes constant time, and gives NULL for an ID that is NULL, malformed or unknown. */
const struct user *directory_user(const struct directory *directory, const char *mcptt_id);
const struct user *directory_user_by_public_id(const struct directory *directory,
                                               const char *public_id);
const struct group *directory_group(const struct directory *directory, const char *group_id);
const struct alias *directory_alias(const struct directory *directory, const char *alias_id);
const struct member *group_find_member(const struct group *group, const char *mcptt_id);
/* In the order of loading; the index is below the count. */
const struct user *directory_user_at(const struct directory *directory, size_t index);
const struct group *directory_group_at(const struct directory *directory, size_t index);
const struct peer *directory_peer_at(const struct directory *directory, size_t index);
const struct peer *directory_peer(const struct directory *directory, const char *domain);

/* Entries for group_derive(), which point to `id`. A user's has the defaults of <member>. */
struct member member_for_user(const char *id);
struct member member_for_group(const char *id);
/*
 * A group made at run time, which points into none of the arguments. It has the settings of
 * `model`, or the defaults of <group> if that is NULL, but is never disabled, preconfigured_only
 * or regrouped. Of members with one identity the first is kept; those whose ID is malformed are
 * left out. NULL if memory runs out.
 */
struct group *group_derive(const struct group *model, const struct directory *directory,
                           const char *id, enum group_type type, const struct member *members,
                           size_t count);
/* Only for what group_derive() made. Accepts NULL. */
void group_free(struct group *group);

/* Whether this server is the user's participating function. */
bool directory_serves(const struct directory *directory, const struct user *user);
bool directory_trusts(const struct directory *directory, const struct address *source);
bool user_may(const struct user *user, enum action action);
/* Whether it may cancel what it has declared itself, though not what others have. */
bool user_may_for_itself(const struct user *user, enum action action);
/* Whether the list holds that identity. */
bool uri_list_has(const struct string_list *list, const char *uri);
