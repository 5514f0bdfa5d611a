#include "client_listener.h"

#include "client_notice.h"

void on_hear_rtp(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	client_timer_start(client, T103);
}

void on_hear_silence(struct floor_client *client, const struct heard *heard)
{
	(void)heard;
	client_timer_stop(client, T103);
	client_tell_idle(client);
}

/* In a dual floor, bit G says which of the two has stopped. */
void on_hear_idle(struct floor_client *client, const struct heard *heard)
{
	if (client_knows_talker_marked(client, !heard_is_dual(heard)))
		client_tell_dual_done(client, heard_is_dual(heard));
	else
		on_hear_silence(client, heard);
}

bool on_names_us(const struct floor_client *client, const struct heard *heard)
{
	return heard->has_ssrc && heard->ssrc == client->call.audio_ssrc;
}

bool on_leaves_out(const struct heard *heard, uint32_t ssrc)
{
	struct floor_field ssrcs;

	if (!floor_find_field(heard->message, MCPT_SSRCS, &ssrcs))
		return false;
	for (size_t i = 0; i < ssrcs.count; i++)
		if (ssrcs.values[i].number == ssrc)
			return false;
	return true;
}

/* The lists make up for a late entry, and for messages that were lost. */
static void hear_listed_talkers(struct floor_client *client, const struct heard *heard,
                                struct floor_notice talker)
{
	struct floor_field users;
	struct floor_field ssrcs;

	for (size_t i = client->call.talker_count; i-- > 0;)
		if (on_leaves_out(heard, client->call.talkers[i].ssrc))
			client_tell_talker_done(client, client->call.talkers[i].ssrc);
	if (!floor_find_field(heard->message, MCPT_GRANTED_USERS, &users) ||
	    !floor_find_field(heard->message, MCPT_SSRCS, &ssrcs))
		return;
	for (size_t i = 0; i < users.count && i < ssrcs.count; i++) {
		const struct heard_text id = heard_value_text(&users.values[i]);

		talker.talker = id.text;
		talker.ssrc = ssrcs.values[i].number;
		if (talker.ssrc != heard->ssrc && talker.ssrc != client->call.audio_ssrc)
			client_tell_talker(client, talker);
	}
}

void on_hear_taken(struct floor_client *client, const struct heard *heard)
{
	const struct heard_text id = heard_text(heard, MCPT_GRANTED_PARTY);
	const struct heard_text alias = heard_text(heard, MCPT_ALIAS);
	struct floor_notice talker = {
		.talker = id.text,
		.ssrc = heard->ssrc,
		.dual = heard_is_dual(heard),
		.may_request = floor_number(heard->message, MCPT_PERMISSION, 1) != 0,
	};

	client_timer_start(client, T103);
	if (client_is_multi_talker(client))
		hear_listed_talkers(client, heard, talker);
	talker.alias = alias.text;
	if (!on_names_us(client, heard))
		client_tell_talker(client, talker);
}

void on_hear_talker_done(struct floor_client *client, const struct heard *heard)
{
	client_tell_talker_done(client, heard->ssrc);
}
