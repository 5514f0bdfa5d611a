/* Lists users. There may be 100,000, so it takes a few at a time and lets the calls go between. */
#include <stdlib.h>
#include <string.h>

#include "exchange.h"
#include "mcptt/base/str.h"

enum {
	/* A user that is filtered costs 1. */
	EFFORT_OF_A_TURN = 500,
	EFFORT_OF_DESCRIBING = 5,
};

struct user_search {
	TAILQ_ENTRY(user_search) link;
	struct evhttp_request *request;
	char *text; /* each filter may be NULL */
	char *group;
	char *signed_on;
	struct page page;
	size_t next;      /* the index of a user */
	uint64_t reloads; /* before the directory that it is an index into */
};

static void user_search_free(struct user_search *search)
{
	json_decref(search->page.items);
	free(search->text);
	free(search->group);
	free(search->signed_on);
	free(search);
}

static void drop(struct user_searches *searches, struct user_search *search)
{
	TAILQ_REMOVE(&searches->queue, search, link);
	searches->count--;
	user_search_free(search);
}

static bool passes(const struct user_search *search, const struct node *node,
                   const struct user *user)
{
	if (search->text && !strcasestr(user->id, search->text) &&
	    !strcasestr(user->public_id, search->text))
		return false;
	return user_is_in_state(node, user, search->signed_on, search->group);
}

/* True when it has seen every user. */
static bool advance(struct user_search *search, const struct admin *admin)
{
	const struct directory *directory = admin->node->directory;
	size_t effort = 0;

	if (search->reloads != admin->tally.reloads_applied) {
		search->reloads = admin->tally.reloads_applied;
		search->next = search->page.total = 0;
		json_array_clear(search->page.items);
	}
	while (search->next < directory->user_count && effort < EFFORT_OF_A_TURN) {
		const struct user *user = directory_user_at(directory, search->next++);

		effort += search->text || search->group || search->signed_on;
		if (passes(search, admin->node, user) && page_takes_next(&search->page)) {
			json_push(&search->page.items, user_json(admin->node, user));
			effort += EFFORT_OF_DESCRIBING;
		}
	}
	return search->next == directory->user_count;
}

static void take_turn(void *owner)
{
	struct admin *admin = owner;
	struct user_searches *searches = &admin->user_searches;
	struct user_search *search = TAILQ_FIRST(&searches->queue);

	if (advance(search, admin)) {
		respond_json(search->request, 200,
		             page_close(&search->page, json_object(), "users"));
		search->page.items = NULL;
		drop(searches, search);
	}
	if (searches->count)
		timer_start(&searches->turn, 0);
}

/* Takes over the page. */
static struct user_search *user_search_new(const struct exchange *exchange, struct page page)
{
	struct user_search *search = calloc(1, sizeof(*search));
	struct full_id group;

	if (!search) {
		json_decref(page.items);
		return NULL;
	}
	search->request = exchange->request;
	search->page = page;
	if (str_replace(&search->text, query_text(exchange, "search")) &&
	    str_replace(&search->group, full_id(&group, exchange, query_text(exchange, "group"))) &&
	    str_replace(&search->signed_on, query_text(exchange, "signed_on")))
		return search;
	user_search_free(search);
	return NULL;
}

void api_users(struct exchange *exchange)
{
	struct user_searches *searches = &exchange->admin->user_searches;
	const char *signed_on;
	struct page page;

	/* A search outlives a client that has gone. */
	if (searches->count == MAX_CONNECTIONS) {
		respond_error(exchange->request, 503, "%d lists of users are being made already",
		              MAX_CONNECTIONS);
		return;
	}
	if (!query_word(exchange, "signed_on", "true false", &signed_on) ||
	    !page_open(&page, exchange))
		return;

	struct user_search *search = user_search_new(exchange, page);
	if (!search) {
		respond_json(exchange->request, 500, NULL);
		return;
	}
	TAILQ_INSERT_TAIL(&searches->queue, search, link);
	searches->count++;
	timer_start(&searches->turn, 0);
}

void user_searches_init(struct admin *admin)
{
	TAILQ_INIT(&admin->user_searches.queue);
	timer_init(&admin->user_searches.turn, admin->node->loop, take_turn, admin);
}

void user_searches_free(struct user_searches *searches)
{
	struct user_search *next;

	timer_stop(&searches->turn);
	for (struct user_search *each = TAILQ_FIRST(&searches->queue); each; each = next) {
		next = TAILQ_NEXT(each, link);
		respond_error(each->request, 503, "the server is stopping");
		drop(searches, each);
	}
}
