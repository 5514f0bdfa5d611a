#include <stdlib.h>
#include <sys/param.h>

#include "memo_private.h"

uint32_t floor_revision(const struct floor_server *server)
{
	return server->changes + server->queue.changes;
}

uint32_t floor_grants(const struct floor_server *server)
{
	return server->grants;
}

struct floor_memo *memo_new(size_t count)
{
	return calloc(1, sizeof(struct floor_memo) + count * sizeof(struct memo_user));
}

static void add_user(struct floor_memo *memo, const struct requester *user)
{
	memo->users[memo->count++] = (struct memo_user){ user->leg->member.serial, *user };
}

struct floor_memo *floor_memo_take(const struct floor_server *server)
{
	struct floor_memo *memo = memo_new(server->talker_count + server->queue.length);
	const struct requester *user;

	if (!memo)
		return NULL;
	memo->ssrc = server->ssrc;
	memo->sequence = server->sequence;
	memo->grants = server->grants;
	memo->superior_indicator = server->superior_indicator;
	TAILQ_FOREACH (user, &server->talkers, in_talkers)
		add_user(memo, user);
	TAILQ_FOREACH (user, &server->queue.waiting, in_queue)
		if (!is_talker(user))
			add_user(memo, user);
	return memo;
}

struct floor_standing floor_memo_standing(const struct floor_memo *memo, uint32_t serial)
{
	struct floor_standing standing = { 0 };
	size_t position = 0;

	for (size_t i = 0; memo && i < memo->count; i++) {
		bool talks = is_talker(&memo->users[i].user);

		position += !talks;
		if (memo->users[i].serial != serial)
			continue;
		standing.talking |= talks;
		if (!talks && standing.queue_position == 0)
			standing.queue_position = (uint8_t)MIN(position, UINT8_MAX);
	}
	return standing;
}

uint32_t floor_memo_grants(const struct floor_memo *memo)
{
	return memo ? memo->grants : 0;
}
