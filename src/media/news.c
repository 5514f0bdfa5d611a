#include "news.h"

#include <stdlib.h>
#include <string.h>

#include "dock_private.h"
#include "mcptt/base/macros.h"
#include "mcptt/media/floor_view.h"

enum {
	FLOOR_NEWS_PAUSE_MS = 20
};

struct floor_news {
	struct command command;
	struct bridge *bridge;
	struct floor_memo *memo;
};

struct latch_news {
	struct command command;
	struct stored *stored;
	struct connection_memo *connection;
	struct address learned[STREAM_COUNT];
};

static void take_floor_news(struct command *command)
{
	struct floor_news *news = CONTAINER_OF(command, struct floor_news, command);
	struct bridge *bridge = news->bridge;

	free(bridge->memo);
	bridge->memo = news->memo;
	stored_touch(&bridge->stored);
	free(news);
}

void news_of_floor(struct hub *hub, uint64_t now)
{
	uint32_t revision = floor_revision(hub->floor);

	if (revision == hub->told_revision || hub->suspended)
		return;
	if (now < hub->next_news) {
		hub_wake_by(hub, hub->next_news, now);
		return;
	}

	struct floor_news *news = malloc(sizeof(*news));
	struct floor_memo *memo = news ? floor_memo_take(hub->floor) : NULL;
	if (!memo) {
		free(news);
		return;
	}
	*news = (struct floor_news){ .bridge = CONTAINER_OF(hub, struct bridge, hub),
		                     .memo = memo };
	hub->told_revision = revision;
	hub->next_news = now + FLOOR_NEWS_PAUSE_MS;
	worker_reply(hub->worker, &news->command, take_floor_news);
}

struct floor_standing endpoint_floor_standing(const struct endpoint *endpoint)
{
	if (!endpoint || !endpoint->joined)
		return (struct floor_standing){ 0 };
	return floor_memo_standing(endpoint->bridge->memo, endpoint->serial);
}

uint32_t bridge_talk_bursts(const struct bridge *bridge)
{
	return bridge ? floor_memo_grants(bridge->memo) : 0;
}

static void take_latch_news(struct command *command)
{
	struct latch_news *news = CONTAINER_OF(command, struct latch_news, command);

	memcpy(news->connection->learned, news->learned, sizeof(news->learned));
	stored_touch(news->stored);
	free(news);
}

static void tell_learned(struct worker *worker, const struct latches *latches,
                         struct stored *stored, struct connection_memo *connection)
{
	struct latch_news *news = malloc(sizeof(*news));

	if (!news)
		return;
	news->stored = stored;
	news->connection = connection;
	for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
		news->learned[stream] = latches->of[stream].learned;
	worker_reply(worker, &news->command, take_latch_news);
}

void news_of_party(struct party *party)
{
	struct endpoint_memo *memo = CONTAINER_OF(party, struct endpoint, party)->memo;

	if (memo && is_set(&party->route.learn_from))
		tell_learned(party->hub->worker, &party->latches, &memo->stored, &memo->connection);
}

void news_of_berth(struct berth *berth)
{
	struct dock_memo *memo = CONTAINER_OF(berth, struct dock, berth)->memo;

	if (memo && is_set(&berth->route.learn_from))
		tell_learned(berth->stay->worker, &berth->latches, &memo->stored,
		             &memo->connection);
}
