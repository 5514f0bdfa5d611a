/*
 * One client of a user (TS 24.379 7.3): its SIP registration, its service authorisation and its
 * settings. A client may have either of the first two without the other.
 */
#pragma once

#include "mcptt/call/refusal.h"
#include "served_user.h"

struct binding {
	LIST_ENTRY(binding) link;
	struct served_user *user;
	char *client_id;
	bool named; /* the client gave that ID; else we made it up */
	bool authorised;
	bool logged_off;       /* a mere refresh of its registration does not sign it on again */
	struct address source; /* of its latest REGISTER, or without one, PUBLISH */

	/* How to reach it. */
	char *target;
	char *next_hop;
	char *path;
	bool is_flow;
	bool behind_nat;
	struct timer keep_alive;

	/* Its registration. */
	bool registered;
	bool third_party;
	bool had_feature_tags;
	char *contact; /* the client's own, even behind a core; may be NULL there */
	char *instance;
	char *call_id;
	uint32_t cseq;
	uint64_t registered_until;
	struct timer registration_expiry;

	/* Its publication of settings. */
	struct entity_tag tag; /* empty if there is none */
	/* Where it last authorised from by PUBLISH, since it registered. */
	struct address publisher;
	enum answer_setting answer_mode;
	struct timer publication_expiry;
};

/* Neither registered nor authorised; NULL if memory ran out. */
struct binding *binding_new(struct served_user *user);
/* Whether that many more may be authorised: else 486 with warning 164. */
bool bindings_have_room(const struct served_user *user, size_t wanted);
size_t bindings_authorised(const struct served_user *user);
void bindings_free(struct served_user *user);
/* One of them has changed, and must be stored. The functions here see to that themselves. */
void bindings_touch(struct served_user *user);
void bindings_unregister_all(struct served_user *user, const char *why);

/* NULL if there is none, or the ID is NULL. */
struct binding *binding_named(const struct served_user *user, const char *client_id);
/*
 * The binding of the client that sent a request: the one of that ID, else one at the same source
 * that has not said its ID. With no ID given, any at that source.
 */
struct binding *binding_of_sender(const struct served_user *user, const char *client_id,
                                  const struct message *request);
/* Takes the ID that the client now gives, if any. False if memory ran out. */
bool binding_name(struct binding *binding, const char *client_id);
/* Copies the strings, and notes where the request came from. False if memory ran out. */
bool binding_set_destination(struct binding *binding, const struct sip_destination *destination,
                             const struct origin *origin);
/*
 * After a start, or a change of the interval. Each client has its turn at a time of its own, so
 * that they are not all pinged at once.
 */
void binding_plan_keep_alive(struct binding *binding);
void binding_set_expiry(struct binding *binding, uint64_t until);
/* Starts or prolongs its registration, and makes it the user's newest binding. */
void binding_register(struct binding *binding, uint64_t until);
/* Gives it the registration of `other` in place of its own, and unregisters `other`. */
void binding_take_registration(struct binding *binding, struct binding *other);
/* It lives on as a client that has only published. */
void binding_drop_registration(struct binding *binding);

/* 7.3.2 and 7.3.3: the request's token if it has one, which a user that needs one must. */
struct refusal binding_check_token(const struct served_user *user, const struct message *request);
void binding_authorise(struct binding *binding);
/*
 * 7.3.5: drops its authorisation, settings and affiliations, and frees it unless it is registered.
 */
void binding_log_off(struct binding *binding, const char *why);
/* Logs it off and frees it, and with a user's last registration the clients that relied on that. */
void binding_unregister(struct binding *binding, const char *why);
