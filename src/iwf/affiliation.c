#include "affiliation.h"

#include "mcptt/wire/pidf_build.h"
#include "mcptt/wire/uri.h"

enum {
	/* Milliseconds, beyond the wait until an owner that has been away is tried again. */
	PATIENCE = 3000
};

void affiliating_stop(struct affiliating *self)
{
	timer_stop(&self->patience);
	leg_close(self->subscription, message_new(200));
	leg_close(self->publication, message_new(200));
	self->subscription = self->publication = NULL;
	message_keep(&self->invitation, NULL);
}

static void finish(struct affiliating *self, bool affiliated)
{
	affiliating_stop(self);
	self->done(self->owner, affiliated);
}

static void give_up(void *self)
{
	finish(self, false);
}

static struct message *new_request(const struct affiliating *self, enum method method)
{
	const struct message *invitation = self->invitation;
	struct message *request = message_request(method, invitation->asserted_identity);

	if (!request)
		return NULL;
	message_borrow(request, invitation);
	request->origin.source = invitation->origin.source;
	request->destination = invitation->destination;
	request->event = EVENT_PRESENCE;
	request->expires = EXPIRES_NEVER;
	return request;
}

static void add_group(struct pidf_tuple *tuple, const char *group)
{
	tuple->affiliations[tuple->count++].group = group;
}

/* 9.2.1.2: a publication has all the groups that are to stay. */
static struct message *publication(const struct affiliating *self, const struct message *state)
{
	const struct pidf *now = state->presence;
	struct message *request = new_request(self, METHOD_PUBLISH);
	size_t count = 1;

	if (!request)
		return NULL;
	message_borrow(request, state);
	for (size_t i = 0; i < now->count; i++)
		count += now->tuples[i].count;

	struct pidf *pidf = pidf_new(&request->arena, now->entity, NULL, 1);
	struct pidf_tuple *tuple = pidf ? pidf_add_tuple(pidf, &request->arena, NULL, count) : NULL;
	if (!tuple)
		return request;
	for (const struct pidf_tuple *had = now->tuples; had < now->tuples + now->count; had++) {
		for (size_t i = 0; i < had->count; i++) {
			if (had->affiliations[i].status != AFFILIATION_DEAFFILIATING)
				add_group(tuple, had->affiliations[i].group);
		}
	}
	add_group(tuple, self->invitation->info.request_uri);
	request->presence = pidf;
	return request;
}

static enum affiliation_status status_in(const struct pidf *pidf, const char *group)
{
	for (const struct pidf_tuple *tuple = pidf->tuples; tuple < pidf->tuples + pidf->count;
	     tuple++) {
		for (size_t i = 0; i < tuple->count; i++) {
			if (uri_equal(tuple->affiliations[i].group, group))
				return tuple->affiliations[i].status;
		}
	}
	return AFFILIATION_NONE;
}

static void publication_closed(void *owner, const struct message *response)
{
	struct affiliating *self = owner;

	self->publication = NULL;
	if (response->status >= 300)
		give_up(self);
}

static void notified(void *owner, const struct message *state)
{
	static const struct leg_events events = { .closed = publication_closed };
	struct affiliating *self = owner;

	if (!state->presence)
		return;
	if (!self->published) {
		self->published = true;
		self->publication = leg_invite(self->node, FUNCTION_ORIGINATING,
		                               publication(self, state), &events, self);
		return;
	}

	enum affiliation_status status =
		status_in(state->presence, self->invitation->info.request_uri);
	if (status == AFFILIATION_AFFILIATED || (status == AFFILIATION_NONE && self->seen))
		finish(self, status == AFFILIATION_AFFILIATED);
	else
		self->seen = status != AFFILIATION_NONE;
}

static void subscribed(void *owner, const struct message *response)
{
	(void)owner;
	(void)response;
}

static void subscription_closed(void *owner, const struct message *reason)
{
	struct affiliating *self = owner;

	(void)reason;
	self->subscription = NULL;
	give_up(self);
}

bool affiliating_start(struct affiliating *self, struct node *node,
                       const struct message *invitation, void (*done)(void *owner, bool affiliated),
                       void *owner)
{
	static const struct leg_events events = { .answered = subscribed,
		                                  .notified = notified,
		                                  .closed = subscription_closed };

	*self = (struct affiliating){
		.node = node, .invitation = message_ref(invitation), .done = done, .owner = owner
	};
	timer_init(&self->patience, node->loop, give_up, self);
	timer_start(&self->patience, node->directory->participating.affiliation_probe + PATIENCE);
	self->subscription = leg_invite(node, FUNCTION_ORIGINATING,
	                                new_request(self, METHOD_SUBSCRIBE), &events, self);
	return self->subscription != NULL;
}
