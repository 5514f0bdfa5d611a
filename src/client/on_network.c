/* The commands for one user of a server: they put an agent and a desk together. */
#include <string.h>
#include <unistd.h>

#include "agent.h"
#include "client_id.h"
#include "desk.h"
#include "ending.h"

/* Short, since only a refresh shows over UDP that a server has restarted and forgotten us. */
enum {
	REGISTRATION_SECONDS = 120
};

/* The options that only one of the commands has. */
struct own_options {
	bool chat;
	bool no_floor_control;
	uint32_t commencement;
	bool listened_to;
	uint32_t calls;
};

struct run {
	struct profile profile;
	struct service service;
	struct agent_settings settings;
	struct call_request request; /* unless it `takes_calls` */
	struct string_list demanded; /* the groups of --affiliate */
	uint32_t calls;
	int claim; /* on the client ID */
	struct loop *loop;
	struct desk *desk;
	struct switchboard *switchboard;
	struct agent *agent;
};

static void take_order(void *owner, enum order order)
{
	const struct run *run = owner;

	if (order == ORDER_ANSWER)
		agent_answer(run->agent);
	else if (order == ORDER_HANG_UP)
		agent_hang_up(run->agent);
	else if (order == ORDER_EMERGENCY)
		agent_declare(run->agent, URGENCY_EMERGENCY);
	else if (order == ORDER_IMMINENT_PERIL)
		agent_declare(run->agent, URGENCY_IMMINENT_PERIL);
	else if (order == ORDER_CANCEL)
		agent_declare(run->agent, URGENCY_NORMAL);
	else if (order == ORDER_QUIT)
		agent_leave(run->agent);
}

static void fail(struct run *run, struct ending ending)
{
	desk_report(run->desk, &(struct report){ .type = REPORT_FAILED,
	                                         .outcome = ending.outcome,
	                                         .text = ending.text });
	agent_leave(run->agent);
}

static void place_call(struct run *run)
{
	run->request.talk = desk_wants_to_talk(run->desk) || run->request.call.listened_to;

	int err = agent_call(run->agent, &run->request);
	if (err)
		fail(run, ending_of_errno(err));
}

static void take_report(void *owner, const struct report *report)
{
	struct run *run = owner;

	desk_report(run->desk, report);
	if (report->type == REPORT_READY && !run->settings.takes_calls)
		place_call(run);
	else if (report->type == REPORT_NOT_AFFILIATED &&
	         uri_list_has(&run->demanded, report->group))
		fail(run, ending_of(OUTCOME_NOT_SIGNED_ON, "the server did not affiliate us to %s",
		                    report->group));
}

static void hear(void *owner, const int16_t *samples, size_t count)
{
	const struct run *run = owner;

	desk_hear(run->desk, samples, count);
}

static enum outcome load_keys(struct run *run)
{
	const char *folder = run->profile.options->keys;
	struct text why = { 0 };
	enum outcome outcome = OUTCOME_SUCCESS;

	if (folder && keyring_load(&run->settings.keyring, folder, run->settings.account.id,
	                           time(NULL), &why) != 0)
		outcome = complain(OUTCOME_FAILURE, "%s", text_string(&why));
	text_free(&why);
	return outcome;
}

static enum outcome find_service(struct run *run)
{
	struct account *account = &run->settings.account;
	enum outcome outcome = profile_service(&run->profile, account, &run->service);

	run->service.registration_seconds = REGISTRATION_SECONDS;
	if (outcome || run->profile.options->client_id)
		return outcome;
	account->client_id = client_id_claim(&run->profile.arena, account->id,
	                                     &run->service.sip.server, &run->claim);
	return account->client_id ? OUTCOME_SUCCESS : complain(OUTCOME_FAILURE, "out of memory");
}

static enum outcome converse(struct run *run)
{
	static const struct agent_events events = { .report = take_report, .sound = hear };
	const struct desk_settings settings = { run->profile.options, run->calls, take_order, run };
	enum outcome outcome = desk_open(&run->desk, run->loop, &settings);

	if (outcome)
		return outcome;

	int err = agent_new(&run->agent, run->switchboard, &run->settings, &events, run);
	if (!err)
		loop_run(run->loop);
	agent_free(run->agent);
	outcome = desk_close(run->desk);
	return err ? complain(OUTCOME_FAILURE, "cannot sign on: %s", strerror(-err)) : outcome;
}

/* Says what the run is for, once the account is known. */
typedef enum outcome planner(struct run *run, const struct own_options *own);

static enum outcome execute(const struct options *options, const struct own_options *own,
                            planner *plan)
{
	struct run run = { .calls = 1, .claim = -1 };
	enum outcome outcome = profile_open(&run.profile, options);

	if (!outcome)
		outcome = profile_account(&run.profile, options->id, &run.settings.account);
	run.demanded = run.settings.account.groups;
	if (!outcome)
		outcome = plan(&run, own);
	if (!outcome)
		outcome = find_service(&run);
	if (!outcome)
		outcome = load_keys(&run);
	if (!outcome && loop_new(&run.loop) != 0)
		outcome = complain(OUTCOME_FAILURE, "out of memory");
	if (!outcome)
		outcome = switchboard_open(&run.switchboard, run.loop, &run.profile, &run.service);
	if (!outcome)
		outcome = converse(&run);
	switchboard_close(run.switchboard);
	if (run.loop)
		loop_free(run.loop);
	if (run.claim >= 0)
		close(run.claim);
	keyring_free(run.settings.keyring);
	profile_free(&run.profile);
	return outcome;
}

static enum outcome plan_group(struct run *run, const struct own_options *own)
{
	const char *id = profile_id(&run->profile, run->profile.options->target);
	const struct group *group = profile_group(&run->profile, id);
	bool chat = own->chat || (group && group->type == GROUP_CHAT);

	if (!id)
		return OUTCOME_USAGE;
	if (run->profile.options->keys)
		return complain(OUTCOME_USAGE, "a group call cannot be secured: leave out --keys");
	run->request.call =
		(struct call_facts){ .kind = chat ? CALL_KIND_CHAT : CALL_KIND_PREARRANGED,
		                     .group = id,
		                     .urgency = profile_urgency(&run->profile),
		                     .floor_control = true };
	/* A temporary group is called on the strength of an affiliation to a constituent. */
	if (!group || group->type != GROUP_TEMPORARY)
		profile_affiliate(&run->profile, &run->settings.account, id);
	else
		profile_affiliate_all(&run->profile, &run->settings.account);
	return OUTCOME_SUCCESS;
}

static enum outcome plan_private(struct run *run, const struct own_options *own)
{
	const struct options *options = run->profile.options;

	if (options->imminent_peril)
		return complain(OUTCOME_USAGE, "--imminent-peril is for group calls");
	run->request = (struct call_request){
		.call = { .kind = CALL_KIND_PRIVATE,
		          .peer = profile_id(&run->profile, options->target),
		          .urgency = profile_urgency(&run->profile),
		          .floor_control = !own->no_floor_control },
		.commencement = own->commencement,
	};
	return run->request.call.peer ? OUTCOME_SUCCESS : OUTCOME_USAGE;
}

static enum outcome plan_ambient(struct run *run, const struct own_options *own)
{
	if (run->profile.options->say && !own->listened_to)
		return complain(OUTCOME_USAGE, "a listener cannot --say; see --listened-to");

	enum outcome outcome = plan_private(run, own);
	run->request.call.kind = CALL_KIND_AMBIENT_LISTENING;
	run->request.call.listened_to = own->listened_to;
	return outcome;
}

static enum outcome plan_listening(struct run *run, const struct own_options *own)
{
	const struct options *options = run->profile.options;

	if (profile_urgency(&run->profile))
		return complain(OUTCOME_USAGE, "listen places no call that could be urgent");
	run->settings.takes_calls = true;
	run->calls = !own->calls && options->say && !options->stay ? 1 : own->calls;
	if (!options->affiliate.count)
		profile_affiliate_all(&run->profile, &run->settings.account);
	return OUTCOME_SUCCESS;
}

static enum outcome run_group(const struct options *options, const void *own)
{
	return execute(options, own, plan_group);
}

static enum outcome run_private(const struct options *options, const void *own)
{
	return execute(options, own, plan_private);
}

static enum outcome run_ambient(const struct options *options, const void *own)
{
	return execute(options, own, plan_ambient);
}

static enum outcome run_listen(const struct options *options, const void *own)
{
	return execute(options, own, plan_listening);
}

#define OWN(kind, field) OPTION_##kind, offsetof(struct own_options, field), 1, UINT32_MAX

static const struct option_spec group_options[] = {
	{ "chat", NULL, "it is a chat group", OWN(FLAG, chat) },
	{ 0 },
};

static const struct option_spec private_options[] = {
	{ "no-floor-control", NULL, "both may talk at once", OWN(FLAG, no_floor_control) },
	{ "commencement", "automatic|manual|forced", "how the callee is to answer",
	  OWN(CHOICE, commencement) },
	{ 0 },
};

static const struct option_spec ambient_options[] = {
	{ "listened-to", NULL, "have that user listen to us instead", OWN(FLAG, listened_to) },
	{ 0 },
};

static const struct option_spec listen_options[] = {
	{ "calls", "N", "exit after that many", OWN(NUMBER, calls) },
	{ 0 },
};

#define OWN_OPTIONS(table) .options = (table), .size = sizeof(struct own_options)

const struct command group_command = {
	"group",          "ID", "call a group, or join its call", OWN_OPTIONS(group_options),
	.run = run_group,
};
const struct command private_command = {
	"private", "ID", "call a user", OWN_OPTIONS(private_options), .run = run_private,
};
const struct command ambient_command = {
	"ambient",          "ID", "listen to a user's surroundings", OWN_OPTIONS(ambient_options),
	.run = run_ambient,
};
const struct command listen_command = {
	"listen", NULL, "take calls", OWN_OPTIONS(listen_options), .run = run_listen,
};
