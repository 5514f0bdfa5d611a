#include "leg.h"

#include <string.h>

#include "mcptt/base/random.h"

bool user_is_busy(const struct requester *user)
{
	return is_talker(user) || user->queued || user->t8_running;
}

/* Places are reused in turn, so that a user who has just stopped is remembered for a while. */
static struct requester *find_place(struct floor_participant *leg)
{
	if (leg->user_count < leg->user_room)
		return &leg->users[leg->user_count++];
	for (size_t tried = 0; tried < leg->user_room; tried++) {
		leg->last_reused = (leg->last_reused + 1) % leg->user_room;
		if (!user_is_busy(&leg->users[leg->last_reused]))
			return &leg->users[leg->last_reused];
	}
	return NULL;
}

struct requester *leg_new_user(struct floor_participant *leg)
{
	struct requester *user = find_place(leg);

	if (user)
		*user = (struct requester){ .leg = leg,
			                    .server = leg->server,
			                    .audio_ssrc = random_u32(),
			                    .privacy = true };
	return user;
}

bool user_is_named(const struct requester *user, const struct floor_value *id)
{
	return id->length > 0 && id->length == strlen(user->id) &&
	       memcmp(id->bytes, user->id, id->length) == 0;
}

void user_follow_member(struct requester *user)
{
	const struct floor_member *member = &user->leg->member;

	memcpy(user->id, member->id, sizeof(user->id));
	memcpy(user->alias, member->alias, sizeof(user->alias));
	user->privacy = member->privacy;
	if (member->has_audio_ssrc)
		user_learn_ssrc(user, SSRC_FROM_SDP, member->audio_ssrc);
}

/* A name with a zero octet in it would pass for another, so it counts as none. */
static void set_name(char *name, const struct floor_value *value)
{
	name[0] = '\0';
	if (!value || value->length == 0 || value->length > URI_MAX ||
	    memchr(value->bytes, '\0', value->length))
		return;
	memcpy(name, value->bytes, value->length);
	name[value->length] = '\0';
}

void user_set_names(struct requester *user, const struct floor_value *id,
                    const struct floor_value *alias)
{
	set_name(user->id, id);
	set_name(user->alias, alias);
	user->privacy = user->id[0] == '\0';
}

void user_read_names(struct requester *user, const struct floor_message *message,
                     enum mcpt_field id)
{
	struct floor_field name;
	struct floor_field alias;

	user_set_names(user, floor_find_field(message, id, &name) ? name.values : NULL,
	               floor_find_field(message, MCPT_ALIAS, &alias) ? alias.values : NULL);
}

/* RTP is never rewritten, so Floor Granted and Floor Taken name the SSRC it most likely has. */
void user_learn_ssrc(struct requester *user, enum ssrc_source source, uint32_t ssrc)
{
	if (source < user->ssrc_source)
		return;
	user->server->changes += is_talker(user) && user->audio_ssrc != ssrc;
	user->ssrc_source = source;
	user->audio_ssrc = ssrc;
}
