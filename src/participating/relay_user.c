/* What one call of a user has to do with its other calls, and with its affiliations. */
#include "affiliation.h"
#include "mcptt/base/str.h"
#include "mcptt/call/call_type.h"
#include "mcptt/wire/uri.h"
#include "regroup.h"
#include "relay_private.h"

struct message *relay_listening_ends(bool calls)
{
	struct message *reason =
		message_refusal(480, NULL, "the user who was listened to has another call");

	if (reason)
		reason->info.release_reason = calls ? "call-request-initiated-by-listened-to-client"
		                                    : "call-request-for-listened-to-client";
	return reason;
}

/* TS 24.379 11.1.6.3: any other call by or to a user ends the listening to it. */
static void mind_ambient_listening(struct relay *relay)
{
	struct served_user *user = relay->user;

	if (user->listened_to)
		relay_release(user->listened_to, NULL, relay_listening_ends(relay->originating));
	if (call_type_of(relay->invitation) == CALL_AMBIENT_LISTENING &&
	    relay->originating == call_is_local_init(relay->invitation))
		user->listened_to = relay;
}

void relay_add_to_user(struct relay *relay)
{
	LIST_INSERT_HEAD(&relay->user->relays, relay, by_user);
	relay->user->calls[relay->kind]++;
	mind_ambient_listening(relay);
}

void relay_identify_client(struct relay *relay, const struct message *description)
{
	if (relay->kind == CALLS_GROUP)
		str_replace(&relay->client_id, affiliation_client_id(relay->user, description));
}

void relay_rename_client(struct served_user *user, const char *made_up, const char *client_id)
{
	struct relay *relay;

	LIST_FOREACH (relay, &user->relays, by_user) {
		if (!str_equal(relay->client_id, made_up))
			continue;
		str_replace(&relay->client_id, NULL); /* without memory it is just not known */
		str_replace(&relay->client_id, client_id);
		stored_touch(&relay->stored);
	}
}

void relay_remove_from_user(struct relay *relay, const struct side *by,
                            const struct message *reason)
{
	struct served_user *user = relay->user;

	if (relay->kind == CALLS_GROUP && by && is_client(by) && reason && reason->status == 408)
		affiliation_note_absence(user, group_of(relay));
	if (user->listened_to == relay)
		user->listened_to = NULL;
	user->calls[relay->kind]--;
	LIST_REMOVE(relay, by_user);
}

/*
 * TS 24.379 10.1.1.4.4.3. The group's owner would do it, but does not know which client answered
 * its invitation, and hears of no change to an affiliation that only its own configuration has.
 */
void relay_leave_groups(struct served_user *user, const char *client_id)
{
	for (struct relay *relay = LIST_FIRST(&user->relays), *next; relay; relay = next) {
		next = LIST_NEXT(relay, by_user);
		if (relay->kind != CALLS_GROUP || !relay->answered ||
		    regroup_includes(user, group_of(relay)))
			continue;
		if (relay->client_id
		            ? str_equal(relay->client_id, client_id) &&
		                      !affiliation_at_client(user, client_id, group_of(relay))
		            : affiliation_is_declined(user, group_of(relay)))
			relay_release(relay, NULL, message_refusal(480, WARNING_120, NULL));
	}
}

void relay_leave_group(struct served_user *user, const char *group_id)
{
	for (struct relay *relay = LIST_FIRST(&user->relays), *next; relay; relay = next) {
		next = LIST_NEXT(relay, by_user);
		if (relay->kind == CALLS_GROUP && uri_equal(group_of(relay), group_id) &&
		    !affiliation_at_client(user, relay->client_id, group_id))
			relay_release(relay, NULL, message_refusal(480, WARNING_120, NULL));
	}
}

void relay_release_all(struct served_user *user, const char *why)
{
	for (struct relay *relay = LIST_FIRST(&user->relays), *next; relay; relay = next) {
		next = LIST_NEXT(relay, by_user);
		relay_release(relay, NULL, message_refusal(480, NULL, why));
	}
}
