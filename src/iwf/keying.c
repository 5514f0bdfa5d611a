#include "keying.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "mcptt/base/arena.h"
#include "mcptt/base/errand.h"
#include "mcptt/base/table.h"

/* Kept, because it remembers which messages it has opened. */
struct known_keyring {
	UT_hash_handle hh;
	struct keyring *keyring;
	char radio[];
};

struct keying {
	struct errands *errands;
	unsigned edition;

	/* The other thread's. */
	struct known_keyring *keyrings;
	unsigned keyrings_edition;
};

struct key_job {
	struct errand errand;
	struct keying *keying;
	unsigned edition;
	struct arena arena;
	struct key_request request;
	struct text text; /* what the result's strings may point to */
	struct key_result result;
	key_receiver *receive; /* NULL once it is cancelled */
	void *owner;
};

static void free_keyrings(struct keying *keying)
{
	struct known_keyring *known = keying->keyrings;

	HASH_CLEAR(hh, keying->keyrings);
	while (known) {
		struct known_keyring *next = known->hh.next;

		keyring_free(known->keyring);
		free(known);
		known = next;
	}
}

static struct known_keyring *find_or_add(struct keying *keying, const char *radio)
{
	size_t length = strlen(radio);
	struct known_keyring *known;

	HASH_FIND(hh, keying->keyrings, radio, length, known);
	if (known || !(known = calloc(1, sizeof(*known) + length + 1)))
		return known;
	memcpy(known->radio, radio, length + 1);
	HASH_ADD_KEYPTR(hh, keying->keyrings, known->radio, length, known);
	if (table_added(known->hh))
		return known;
	free(known);
	return NULL;
}

static int get_keyring(struct keyring **out, struct key_job *job, time_t now)
{
	struct keying *keying = job->keying;
	const struct key_request *request = &job->request;
	int err = 0;

	if (keying->keyrings_edition != job->edition)
		free_keyrings(keying);
	keying->keyrings_edition = job->edition;

	struct known_keyring *known = find_or_add(keying, request->radio);
	if (!known)
		return -ENOMEM;
	if (!known->keyring)
		err = keyring_load(&known->keyring, request->folder, request->radio, now,
		                   &job->text);
	if (err)
		job->result.why = text_string(&job->text);
	*out = known->keyring;
	return err;
}

static void work(void *owner)
{
	struct key_job *job = owner;
	const struct key_request *request = &job->request;
	struct key_result *result = &job->result;
	struct keyring *keyring = NULL;
	time_t now = time(NULL);
	int err = get_keyring(&keyring, job, now);

	if (!err && request->key_mgmt)
		err = pck_open(&result->pck, keyring, request->key_mgmt, request->peer, now,
		               &result->why);
	else if (!err)
		err = pck_make(&result->pck, &job->text, keyring, request->peer, now, &result->why);
	result->err = err ? err : cipher_new(&result->cipher, &result->pck);
	result->key_mgmt = request->key_mgmt ? request->key_mgmt : text_string(&job->text);
}

static void free_job(struct key_job *job)
{
	pck_wipe(&job->result.pck);
	text_free(&job->text);
	arena_free(&job->arena);
	free(job);
}

static void finish(void *owner)
{
	struct key_job *job = owner;

	if (job->receive)
		job->receive(job->owner, &job->result);
	else
		cipher_free(job->result.cipher);
	free_job(job);
}

struct key_job *keying_ask(struct keying *keying, const struct key_request *request,
                           key_receiver *receive, void *owner)
{
	struct key_job *job = malloc(sizeof(*job));

	if (!job)
		return NULL;
	*job = (struct key_job){ .errand = { .work = work, .done = finish, .owner = job },
		                 .keying = keying,
		                 .edition = keying->edition,
		                 .result.why = "out of memory",
		                 .receive = receive,
		                 .owner = owner };
	job->request.folder = arena_strdup(&job->arena, request->folder);
	job->request.radio = arena_strdup(&job->arena, request->radio);
	job->request.peer = arena_strdup(&job->arena, request->peer);
	job->request.key_mgmt = arena_strdup(&job->arena, request->key_mgmt);
	if (job->arena.failed) {
		free_job(job);
		return NULL;
	}
	errands_send(keying->errands, &job->errand);
	return job;
}

void key_job_cancel(struct key_job *job)
{
	if (job)
		job->receive = NULL;
}

void keying_forget(struct keying *keying)
{
	keying->edition++;
}

int keying_start(struct keying **out, struct loop *loop)
{
	struct keying *keying = calloc(1, sizeof(*keying));
	int err = keying ? errands_start(&keying->errands, loop, "iwf-keys") : -ENOMEM;

	if (err) {
		free(keying);
		return err;
	}
	*out = keying;
	return 0;
}

void keying_stop(struct keying *keying)
{
	if (!keying)
		return;
	errands_stop(keying->errands);
	free_keyrings(keying);
	free(keying);
}
