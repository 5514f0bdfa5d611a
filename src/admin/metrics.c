/* The server's figures in Prometheus's text format. No label has a word of a peer's in it. */
#include <event2/buffer.h>
#include <inttypes.h>

#include "exchange.h"
#include "mcptt/call/urgency.h"
#include "mcptt/media/floor_view.h"
#include "mcptt/sip/overload.h"

#define GAUGE "gauge"
#define COUNTER "counter"

struct plain_metric {
	const char *name;
	const char *type;
	const char *help;
	double value;
};

struct histogram {
	const char *name;
	const char *help;
	const uint32_t *bounds; /* microseconds, like `sum` */
	const uint64_t *counts;
	size_t buckets;
	uint64_t sum;
};

static void write_heading(struct text *out, const char *name, const char *type, const char *help)
{
	text_printf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

static void write_plain(struct text *out, const struct plain_metric *metrics, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		write_heading(out, metrics[i].name, metrics[i].type, metrics[i].help);
		text_printf(out, "%s %.16g\n", metrics[i].name, metrics[i].value);
	}
}

static void write_signalling(struct text *out, const struct admin *admin)
{
	const struct node *node = admin->node;
	const struct sip_overload_status overload = sip_overload_status(admin->stack);
	const struct plain_metric metrics[] = {
		{ "mcptt_calls_active", GAUGE, "Calls that this server controls or relays.",
		  (double)node->calls_active },
		{ "mcptt_pre_established_sessions_active", GAUGE,
		  "Pre-established sessions, in use or not.",
		  (double)node->pre_established_active },
		{ "mcptt_legs_active", GAUGE,
		  "Legs of calls between functions, in process or over SIP.",
		  (double)node->legs_active },
		{ "mcptt_request_legs_active", GAUGE,
		  "Legs of subscriptions, and of requests that wait for a response.",
		  (double)node->other_legs_active },
		{ "mcptt_sip_dialogs_active", GAUGE,
		  "SIP dialogs, with those that are still ending.",
		  (double)sip_stack_dialog_count(admin->stack) },
		{ "mcptt_overloaded", GAUGE, "1 while calls come faster than they can be set up.",
		  overload.overloaded },
		{ "mcptt_calls_shed_total", COUNTER, "Calls that got 503 because of overload.",
		  (double)overload.calls_shed },
		{ "mcptt_ladder_bytes", GAUGE, "Memory that the ladders of recent calls take.",
		  (double)ladders_bytes(&admin->ladders) },
	};

	write_plain(out, metrics, COUNT_OF(metrics));
}

static void write_media(struct text *out, const struct media *media)
{
	const struct media_counters counters = media_counters(media);
	const struct plain_metric metrics[] = {
		{ "mcptt_media_sockets_open", GAUGE, "RTP, RTCP and floor control sockets.",
		  (double)counters.sockets_open },
		{ "mcptt_media_packets_received_total", COUNTER, "Packets read from media sockets.",
		  (double)counters.packets_received },
		{ "mcptt_media_packets_sent_total", COUNTER, "Packets written to media sockets.",
		  (double)counters.packets_sent },
		{ "mcptt_media_packets_dropped_total", COUNTER,
		  "Packets from strangers, malformed, or without the floor.",
		  (double)counters.packets_dropped },
	};

	write_plain(out, metrics, COUNT_OF(metrics));
}

static void write_storage(struct text *out, const struct admin *admin)
{
	const struct store_status store = store_status(admin->node->store);
	const struct record_file_status records = record_file_status(admin->records);
	const struct plain_metric metrics[] = {
		{ "mcptt_store_lag_seconds", GAUGE, "Age of the oldest change that is not stored.",
		  (double)store.lag / 1e3 },
		{ "mcptt_store_failing", GAUGE, "1 while the store cannot be written.",
		  store.failure != NULL },
		{ "mcptt_store_records_written_total", COUNTER, "Records written to the store.",
		  (double)store.records_written },
		{ "mcptt_store_failed_writes_total", COUNTER, "Writes to the store that failed.",
		  (double)store.failed_writes },
		{ "mcptt_call_records_written_total", COUNTER,
		  "Call records appended to their file.", (double)records.written },
		{ "mcptt_call_records_lost_total", COUNTER,
		  "Call records that could not be appended.", (double)records.lost },
	};

	write_plain(out, metrics, COUNT_OF(metrics));
}

static void write_process(struct text *out, const struct admin *admin)
{
	const struct tally *tally = &admin->tally;
	const struct plain_metric metrics[] = {
		{ "mcptt_start_time_seconds", GAUGE, "When the server started, since 1970.",
		  (double)admin->started / 1e6 },
		{ "mcptt_draining", GAUGE, "1 while no new calls are taken.",
		  admin->node->draining },
		{ "mcptt_last_reload_failed", GAUGE, "1 if the latest reload was refused.",
		  tally->last_reload_failed },
	};

	write_plain(out, metrics, COUNT_OF(metrics));
	write_heading(out, "mcptt_reloads_total", COUNTER, "Reloads of the configuration.");
	text_printf(out, "mcptt_reloads_total{outcome=\"applied\"} %" PRIu64 "\n",
	            tally->reloads_applied);
	text_printf(out, "mcptt_reloads_total{outcome=\"refused\"} %" PRIu64 "\n",
	            tally->reloads_refused);
	write_heading(out, "mcptt_build_info", GAUGE, "Always 1, with the version as a label.");
	text_add(out, "mcptt_build_info{version=\"" MCPTT_VERSION "\"} 1\n");
}

static void write_live_calls(struct text *out, const struct ledger *ledger)
{
	size_t counts[CALL_TYPE_COUNT][URGENCY_EMERGENCY + 1] = { 0 };
	const struct ledger_entry *entry;

	TAILQ_FOREACH (entry, ledger_live(ledger), link)
		counts[entry->type][entry->urgency]++;
	write_heading(out, "mcptt_calls_in_progress", GAUGE, "Active calls by type and urgency.");
	for (enum call_type type = CALL_PRIVATE; type < COUNT_OF(counts); type++) {
		for (enum urgency urgency = 0; urgency <= URGENCY_EMERGENCY; urgency++)
			text_printf(
				out, "mcptt_calls_in_progress{type=\"%s\",urgency=\"%s\"} %zu\n",
				call_type_name(type), urgency_name(urgency), counts[type][urgency]);
	}
}

static void write_call_counts(struct text *out, const struct tally *tally)
{
	write_heading(out, "mcptt_calls_answered_total", COUNTER, "Calls that were set up.");
	for (enum call_type type = CALL_PRIVATE; type < COUNT_OF(tally->answered); type++)
		text_printf(out, "mcptt_calls_answered_total{type=\"%s\"} %" PRIu64 "\n",
		            call_type_name(type), tally->answered[type]);
	write_heading(out, "mcptt_calls_finished_total", COUNTER, "Calls that are over.");
	for (enum call_type type = 0; type < COUNT_OF(tally->finished); type++) {
		for (enum outcome outcome = 0; outcome < OUTCOME_COUNT; outcome++)
			text_printf(
				out,
				"mcptt_calls_finished_total{type=\"%s\",outcome=\"%s\"} %" PRIu64
				"\n",
				call_type_name(type), outcome_name(outcome),
				tally->finished[type][outcome]);
	}
}

/* A series for each code appears with its first refusal; that for the rest is always there. */
static void write_by_warning(struct text *out, const char *request,
                             const struct refusal_tally *refusals)
{
	size_t last = COUNT_OF(refusals->by_warning) - 1;

	for (size_t i = 0; i < last; i++) {
		if (refusals->by_warning[i])
			text_printf(out,
			            "mcptt_refusals_total{request=\"%s\",warning=\"%zu\"} %" PRIu64
			            "\n",
			            request, FIRST_WARNING + i, refusals->by_warning[i]);
	}
	text_printf(out, "mcptt_refusals_total{request=\"%s\",warning=\"none\"} %" PRIu64 "\n",
	            request, refusals->by_warning[last]);
}

static void write_by_status(struct text *out, const char *request,
                            const struct refusal_tally *refusals)
{
	static const char name[] = "mcptt_refusals_by_status_total";

	for (size_t i = 0; i < COUNTED_STATUSES; i++) {
		if (refusals->by_status[i])
			text_printf(out, "%s{request=\"%s\",status=\"%d\"} %" PRIu64 "\n", name,
			            request, counted_statuses[i], refusals->by_status[i]);
	}
	text_printf(out, "%s{request=\"%s\",status=\"other\"} %" PRIu64 "\n", name, request,
	            refusals->by_status[COUNTED_STATUSES]);
}

static void write_refusals(struct text *out, const struct tally *tally)
{
	write_heading(out, "mcptt_refusals_total", COUNTER,
	              "Refused requests by the warning code of TS 24.379.");
	write_by_warning(out, "call", &tally->refused_calls);
	write_by_warning(out, "other", &tally->refused_others);
	write_heading(out, "mcptt_refusals_by_status_total", COUNTER,
	              "The same requests by SIP status.");
	write_by_status(out, "call", &tally->refused_calls);
	write_by_status(out, "other", &tally->refused_others);
}

static void write_sip_refusals(struct text *out, const struct sip_stack *stack)
{
	static const char name[] = "mcptt_sip_refusals_total";

	write_heading(out, name, COUNTER, "Requests refused before any role saw them.");
	for (int status = SIP_FIRST_REFUSAL; status <= SIP_LAST_REFUSAL; status++) {
		uint64_t count = sip_stack_refusals(stack, status);

		/* An alert on a rate needs the series before its first event. */
		if (count || status == 400 || status == 403 || status == 503)
			text_printf(out, "%s{status=\"%d\"} %" PRIu64 "\n", name, status, count);
	}
}

static void write_histogram(struct text *out, const struct histogram *histogram)
{
	const char *name = histogram->name;
	uint64_t count = 0;

	write_heading(out, name, "histogram", histogram->help);
	for (size_t i = 0; i < histogram->buckets; i++) {
		count += histogram->counts[i];
		if (i + 1 < histogram->buckets)
			text_printf(out, "%s_bucket{le=\"%g\"} %" PRIu64 "\n", name,
			            histogram->bounds[i] / 1e6, count);
	}
	text_printf(out, "%s_bucket{le=\"+Inf\"} %" PRIu64 "\n", name, count);
	text_printf(out, "%s_sum %.6f\n", name, (double)histogram->sum / 1e6);
	text_printf(out, "%s_count %" PRIu64 "\n", name, count);
}

static void write_histograms(struct text *out, const struct admin *admin)
{
	const struct grant_times grants = media_grant_times(admin->node->media);
	const struct histogram histograms[] = {
		{ "mcptt_call_set_up_seconds", "From a call's invitation to its answer.",
		  set_up_bounds, admin->tally.set_ups, SET_UP_BUCKETS, admin->tally.set_up_sum },
		{ "mcptt_floor_grant_seconds",
		  "From a Floor Request to the Floor Granted that it got at once.",
		  grant_time_bounds, grants.counts, GRANT_TIME_BUCKETS, grants.sum },
	};

	for (size_t i = 0; i < COUNT_OF(histograms); i++)
		write_histogram(out, &histograms[i]);
}

void serve_metrics(struct exchange *exchange)
{
	const struct admin *admin = exchange->admin;
	struct text out = { 0 };

	write_signalling(&out, admin);
	write_live_calls(&out, admin->node->ledger);
	write_call_counts(&out, &admin->tally);
	write_refusals(&out, &admin->tally);
	write_sip_refusals(&out, admin->stack);
	write_histograms(&out, admin);
	write_media(&out, admin->node->media);
	write_storage(&out, admin);
	write_process(&out, admin);
	if (out.failed || evbuffer_add(evhttp_request_get_output_buffer(exchange->request),
	                               out.data, out.length) != 0)
		respond_json(exchange->request, 500, NULL);
	else
		respond(exchange->request, 200, "text/plain; version=0.0.4; charset=utf-8");
	text_free(&out);
}
