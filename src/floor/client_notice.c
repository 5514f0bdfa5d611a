#include "client_notice.h"

#include <stdio.h>
#include <string.h>

#include "mcptt/base/macros.h"

void client_tell(const struct floor_client *client, struct floor_notice notice)
{
	notice.talker = notice.talker ? notice.talker : "";
	notice.alias = notice.alias ? notice.alias : "";
	notice.phrase = notice.phrase ? notice.phrase : "";
	notice.indicator = client->call.indicator;
	client->actions.notify(client->owner, &notice);
}

void client_tell_type(const struct floor_client *client, enum floor_notice_type type)
{
	client_tell(client, (struct floor_notice){ .type = type });
}

void client_tell_refusal(const struct floor_client *client, enum floor_notice_type type,
                         const struct heard *heard)
{
	const struct heard_text phrase = heard_text(heard, MCPT_REJECT_CAUSE);

	client_tell(client, (struct floor_notice){
				    .type = type, .cause = heard->cause, .phrase = phrase.text });
}

void client_tell_position(struct floor_client *client, uint8_t position)
{
	if (position == client->call.position)
		return;
	client->call.position = position;
	client_tell(client,
	            (struct floor_notice){ .type = FLOOR_NOTICE_QUEUED, .position = position });
}

bool client_is_multi_talker(const struct floor_client *client)
{
	return client->call.indicator & MCPT_INDICATOR_MULTI_TALKER;
}

static struct known_talker *find_by_ssrc(struct client_call *call, uint32_t ssrc)
{
	for (size_t i = 0; i < call->talker_count; i++)
		if (call->talkers[i].ssrc == ssrc)
			return &call->talkers[i];
	return NULL;
}

static struct known_talker *find_by_mark(struct client_call *call, bool dual)
{
	for (size_t i = 0; i < call->talker_count; i++)
		if (call->talkers[i].dual == dual)
			return &call->talkers[i];
	return NULL;
}

static void forget(struct client_call *call, struct known_talker *talker)
{
	if (talker)
		memmove(talker, &call->talkers[--call->talker_count], sizeof(*talker));
}

static void make_way(struct floor_client *client, bool dual)
{
	client->call.told_idle = false;
	if (!client_is_multi_talker(client))
		forget(&client->call, find_by_mark(&client->call, dual));
}

void client_tell_granted(struct floor_client *client)
{
	const struct client_call *call = &client->call;

	make_way(client, call->overriding);
	client_tell(client, (struct floor_notice){ .type = FLOOR_NOTICE_GRANTED,
	                                           .seconds = call->seconds,
	                                           .dual = call->overriding });
}

/* Talkers beyond those that can be remembered are told each time. */
void client_tell_talker(struct floor_client *client, struct floor_notice talker)
{
	struct client_call *call = &client->call;
	struct known_talker *known = find_by_ssrc(call, talker.ssrc);
	bool is_news = !known || (talker.talker[0] && strcmp(known->id, talker.talker) != 0);

	if (!is_news && known->dual == talker.dual)
		return;
	forget(call, known);
	make_way(client, talker.dual);
	if (call->talker_count < COUNT_OF(call->talkers)) {
		known = &call->talkers[call->talker_count++];
		*known = (struct known_talker){ .ssrc = talker.ssrc, .dual = talker.dual };
		snprintf(known->id, sizeof(known->id), "%s", talker.talker);
	}
	talker.type = FLOOR_NOTICE_TAKEN;
	client_tell(client, talker);
}

static void tell_done(struct floor_client *client, struct known_talker *talker)
{
	if (!talker)
		return;
	client_tell(client, (struct floor_notice){ .type = FLOOR_NOTICE_TALKER_DONE,
	                                           .talker = talker->id,
	                                           .ssrc = talker->ssrc,
	                                           .dual = talker->dual });
	forget(&client->call, talker);
}

void client_tell_talker_done(struct floor_client *client, uint32_t ssrc)
{
	tell_done(client, find_by_ssrc(&client->call, ssrc));
}

void client_tell_dual_done(struct floor_client *client, bool dual)
{
	tell_done(client, find_by_mark(&client->call, dual));
	for (size_t i = 0; i < client->call.talker_count; i++)
		client->call.talkers[i].dual = false;
}

bool client_knows_talker_marked(struct floor_client *client, bool dual)
{
	return find_by_mark(&client->call, dual) != NULL;
}

void client_tell_idle(struct floor_client *client)
{
	client->call.talker_count = 0;
	if (client->call.told_idle)
		return;
	client->call.told_idle = true;
	client_tell_type(client, FLOOR_NOTICE_IDLE);
}
